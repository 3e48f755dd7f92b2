"""The command line. It parses, calls the public API and prints; heavy imports wait until they are needed."""

import os
import signal
import sys
from contextlib import suppress
from typing import Annotated

import typer

from routebound import __version__
from routebound.cli import converting as files
from routebound.cli import experiments, generating, reporting, solving
from routebound.cli.console import INTERRUPTED, USAGE, complain, library_notices
from routebound.errors import InputError

app = typer.Typer(
    help="Checked plans and lower bounds for multi-compartment routing, location-routing and production routing.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for command in (
    solving.solve,
    solving.bound,
    reporting.check,
    reporting.report,
    files.convert,
    files.template,
    files.export,
):
    app.command()(command)
app.add_typer(generating.app, name="generate")
app.command()(experiments.bench)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"routebound {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def run(arguments: list[str] | None = None) -> int:
    """The exit code."""
    try:
        with library_notices():
            app(arguments, prog_name="routebound")
    except SystemExit as stop:
        return int(stop.code or 0)
    except InputError as error:
        complain(str(error))
        return USAGE
    except MemoryError:
        complain("there is not enough memory for this instance")
        return USAGE
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0


def main() -> None:
    # --threads is the only parallelism, and a pool of BLAS threads also delays the start.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    code = run()
    with suppress(OSError):
        sys.stdout.flush()
        sys.stderr.flush()
    # A thread may still be inside HiGHS or the compiler, and unloading numba is slow; neither is worth a wait.
    os._exit(code)
