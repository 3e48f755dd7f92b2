"""Writes a model as .lp or .mps, in the dialects that GLPK reads as well as the other solvers."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException

from routebound.errors import InputError
from routebound.solver.plain_mip import as_plain_mip

_NEGATED = b"* The objective is negated, since an MPS file is minimised.\n"


def model_file(model: Any, suffix: str) -> bytes:
    options, heading = {"symbolic_solver_labels": True}, b""
    with ExitStack() as stack:
        draft = Path(stack.enter_context(TemporaryDirectory()), f"model{suffix}")
        stack.enter_context(as_plain_mip(model))
        if suffix == ".mps":
            # OBJSENSE is an extension, which GLPK rejects.
            options["skip_objective_sense"] = True
            for objective in model.component_data_objects(pyo.Objective, active=True):
                if not objective.is_minimizing():
                    stack.enter_context(_minimising(objective))
                    heading = _NEGATED
        try:
            model.write(str(draft), io_options=options, int_marker=suffix == ".mps")
        except (InfeasibleConstraintException, ValueError) as error:
            raise InputError(f"the model cannot be written: {' '.join(str(error).split())}") from None
        return heading + _with_open_ends(draft.read_bytes())


def _with_open_ends(content: bytes) -> bytes:
    """For an integer with no bound, Pyomo's MPS has a large number, on which GLPK loses its precision."""
    content = re.sub(rb"(?m)^ LI (BOUND \S+) -10E20", rb" MI \1", content)
    return re.sub(rb"(?m)^ UI (BOUND \S+) 10E20", rb" PL \1", content)


@contextmanager
def _minimising(objective: Any) -> Iterator[None]:
    maximised = objective.expr
    objective.expr, objective.sense = -maximised, pyo.minimize
    try:
        yield
    finally:
        objective.expr, objective.sense = maximised, pyo.maximize
