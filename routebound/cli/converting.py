"""The commands that turn one file into another: convert, template and export."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import routebound as rb
from routebound.cli.console import notify
from routebound.cli.reading import InstancePath, Reader, reads_instances, refuse_overwriting
from routebound.common.files import require_writable
from routebound.errors import InputError

TargetFormat = Annotated[
    str | None, Option("--to", metavar="FORMAT", help="The format to write, if the name does not say.")
]


@reads_instances
def convert(
    read: Reader,
    path: InstancePath,
    target: Annotated[Path, Argument(metavar="FILE", help=".json, .xlsx, .vrp, .prp, or a folder for CSV files.")],
    to: TargetFormat = None,
) -> None:
    """Write an instance in another format, or say what that would lose."""
    instance = read(path)
    refuse_overwriting(path, [target])
    rb.write(instance, target, to)
    for note in (*instance.notes, f"Wrote {target}"):
        notify(note)


def template(
    problem: Annotated[
        str,
        Argument(
            metavar="PROBLEM", help="mcvrp, lrp, prp, irp (a supply), distributor (hours and a fleet) or fuel (tanks)."
        ),
    ],
    file: Annotated[Path, Argument(metavar="FILE", help="A new .xlsx file, or a new folder for CSV files.")],
) -> None:
    """Write filled-in, annotated tables to put your own data in."""
    from routebound.io.templates import write_template

    if file.is_file() or (file.is_dir() and any(file.glob("*.csv"))):
        raise InputError(f"{file}: it exists, and may hold your data; give a new name")
    if file.suffix.lower() not in ("", ".xlsx"):
        raise InputError(f"{file}: a template has several tables, so give an .xlsx file or a folder")
    write_template(problem, file)
    notify(f"Wrote {file}")


@reads_instances
def export(
    read: Reader,
    path: InstancePath,
    file: Annotated[Path, Argument(metavar="FILE", help=".lp or .mps.")],
    formulation: Annotated[str, Option(metavar="strong|paper")] = "strong",
) -> None:
    """Write an instance's Pyomo model, for any MIP solver."""
    instance = read(path)
    refuse_overwriting(path, [file])
    require_writable(file)
    rb.models.write(rb.models.build(instance, formulation), file)
    notify(f"Wrote {file}")
