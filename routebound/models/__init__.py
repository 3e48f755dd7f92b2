"""Pyomo formulations, to read, extend, solve and export."""

from pathlib import Path
from typing import Any

from routebound.common.files import PathLike, write_atomically
from routebound.errors import InputError
from routebound.instances.base import Instance

__all__ = ["build", "write"]


def build(instance: Instance, formulation: str = "strong") -> Any:
    """A Pyomo model to read, extend and pass to `solve`: our "strong" one, or the "paper"'s."""
    from routebound.models.catalog import formulate

    return formulate(instance, formulation).model


def write(model: Any, path: PathLike) -> None:
    """Write a Pyomo model as .lp or .mps, with its own names for rows and columns."""
    from routebound.models.export import model_file

    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError(f"{path}: a model is written as .lp or .mps")
    write_atomically(path, model_file(model, suffix))
