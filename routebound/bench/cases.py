"""Finds the instances of an experiment, and their best-known costs."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path

from routebound.bench.jobs import Case
from routebound.common.files import PathLike, decode, read_bytes
from routebound.errors import InputError, located
from routebound.instances.base import Instance
from routebound.io.tables.sheet import Sheet, having
from routebound.io.tables.sources import grid_from_text

_NOT_INSTANCES = (".sol", ".md", ".html", ".png", ".svg")


def read_best_known(path: PathLike, column: str = "best known") -> dict[str, float]:
    """By file, from a CSV file with the columns file and best_known."""
    with located(path):
        sheet = Sheet(grid_from_text(decode(read_bytes(path)).content), having([column]), "columns file and best_known")
        file, value = sheet.require("file", "instance", "name"), sheet.require(column)
        return {row.name(file).replace("\\", "/"): row.number(value) for row in sheet.rows if row.text(value)}


def best_known_for(path: Path, table: Mapping[str, float]) -> float | None:
    """By the longest end of the path that the table lists; failing that, by a file name that is unique there."""
    parts = path.resolve().parts
    for name in (*("/".join(parts[start:]) for start in range(len(parts))), path.stem):
        if name in table:
            return table[name]
    same_name = [value for name, value in table.items() if Path(name).name == path.name]
    return same_name[0] if len(same_name) == 1 else None


def _files(path: Path) -> Iterator[Path]:
    """A folder stands for the instances in it, unless it is itself one, as a folder of tables."""
    if not path.is_dir() or any(entry.name.lower() == "customers.csv" for entry in path.iterdir()):
        yield path
        return
    for entry in sorted(path.iterdir()):
        if not entry.name.startswith(".") and entry.suffix.lower() not in _NOT_INSTANCES:
            yield from _files(entry)


def find_cases(
    paths: Iterable[PathLike], read: Callable[[Path], Instance], best_known: Mapping[str, float]
) -> tuple[list[Case], list[str]]:
    """The cases, each in the set named after its folder; and what was wrong with the files left out."""
    cases, problems = [], []
    for path in dict.fromkeys(file for given in paths for file in _files(Path(given))):
        try:
            cases.append(
                Case(path.resolve().stem, path.resolve().parent.name, read(path), best_known_for(path, best_known))
            )
        except InputError as error:
            problems.append(str(error))
    if not cases:
        raise InputError(problems[0] if problems else "there are no instances in the given folders")
    return cases, problems
