"""Pyomo models as sparse arrays. Pyomo's own HiGHS interface is slower and unsafe in threads."""

from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

from routebound.errors import InputError
from routebound.instances.validation import Array
from routebound.solver.highs import Program


class CompiledModel:
    """A model's `program`, and the way between its columns and the model's variables."""

    def __init__(self, model: Any) -> None:
        try:
            mixed = StandardFormFormat.MIXED_STANDARD_FORM
            form = LinearStandardFormCompiler().write(model, format=mixed, set_sense=pyo.minimize)
        except InfeasibleConstraintException:
            one = np.ones(1)
            self.variables: list[Any] = []
            self.program = Program(one, 0 * one, 0 * one, one < 0, sparse.csc_array([one]), one, one)
            return
        except ValueError as error:
            raise InputError(f"the model must be linear: {' '.join(str(error).split())}") from None
        if form.c.shape[0] != 1:
            raise InputError(f"the model must have one active objective, but has {form.c.shape[0]}")
        self.variables = form.columns
        bounds = np.array([variable.bounds for variable in self.variables], dtype=float).reshape(-1, 2)
        sides, limits = np.array([row.bound_type for row in form.rows]), np.asarray(form.rhs, dtype=float)
        self.program = Program(
            costs=form.c.toarray()[0].astype(float),
            lower=np.nan_to_num(bounds[:, 0], nan=-np.inf, neginf=-np.inf),
            upper=np.nan_to_num(bounds[:, 1], nan=np.inf, posinf=np.inf),
            integer=np.array([variable.is_integer() for variable in self.variables], dtype=bool),
            matrix=form.A,
            row_lower=np.where(sides <= 0, limits, -np.inf),
            row_upper=np.where(sides >= 0, limits, np.inf),
            offset=float(form.c_offset[0]),
        )

    def values(self) -> Array | None:
        """The variables' present values, if they make a feasible solution."""
        program = self.program
        values = np.array([variable.value or 0.0 for variable in self.variables])
        if len(values) != len(program.costs):
            return None
        activity, slack = program.matrix @ values, 1e-6
        rows_hold = ((program.row_lower - slack <= activity) & (activity <= program.row_upper + slack)).all()
        bounds_hold = ((program.lower - slack <= values) & (values <= program.upper + slack)).all()
        return values if rows_hold and bounds_hold else None

    def assign(self, solution: Array) -> None:
        for variable, value in zip(self.variables, solution.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
