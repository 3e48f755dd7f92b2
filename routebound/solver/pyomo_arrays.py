"""Pyomo models as sparse arrays. Pyomo's own HiGHS interface is slower and unsafe in threads."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy import sparse

from routebound.common.arrays import Array
from routebound.errors import InputError
from routebound.solver.highs import Program
from routebound.solver.plain_mip import TOLERANCE, as_plain_mip


class CompiledModel:
    """A model's `program`, and the way from its columns and rows to the model's variables and constraints."""

    def __init__(self, model: Any) -> None:
        self._model = model
        self.constraints: list[Any] = []
        try:
            with as_plain_mip(model):
                mixed = StandardFormFormat.MIXED_STANDARD_FORM
                form = LinearStandardFormCompiler().write(model, format=mixed, set_sense=pyo.minimize)
                self.variables: list[Any] = form.columns
                self.constraints = [row.constraint for row in form.rows]
                self.program = _program(form)
        except InfeasibleConstraintException:
            self.variables = []
            self.program = _without_variables(0, feasible=False)
        except InputError:
            raise
        except ValueError as error:
            raise InputError(f"the model must be linear: {' '.join(str(error).split())}") from None

    def columns_of(self, names: Collection[str]) -> NDArray[np.bool_]:
        """Which columns belong to the model's variables of these names."""
        columns = np.zeros(len(self.program.costs), dtype=bool)
        # The steps of a stepped domain have no component once the model is restored.
        components = (variable.parent_component() for variable in self.variables)
        columns[: len(self.variables)] = [component is not None and component.name in names for component in components]
        return columns

    def present_values(self) -> Array:
        values = np.zeros(len(self.program.costs))
        values[: len(self.variables)] = [variable.value or 0.0 for variable in self.variables]
        return values

    def values(self) -> Array | None:
        """The variables' present values, if they make a feasible solution."""
        program = self.program
        values = self.present_values()
        activity = program.matrix @ values
        rows_hold = (program.row_lower - TOLERANCE <= activity) & (activity <= program.row_upper + TOLERANCE)
        bounds_hold = (program.lower - TOLERANCE <= values) & (values <= program.upper + TOLERANCE)
        are_whole = np.abs(values - np.round(values))[program.integer] <= TOLERANCE
        return values if rows_hold.all() and bounds_hold.all() and are_whole.all() else None

    def assign(self, solution: Array) -> None:
        for variable, value in zip(self.variables, solution.tolist(), strict=False):
            variable.set_value(value, skip_validation=True)

    def give_every_variable_a_value(self) -> None:
        """Also those that no row uses, so that the user can fix them all."""
        for variable in self._model.component_data_objects(pyo.Var):
            if variable.value is None:
                variable.set_value(next((end for end in variable.bounds if end is not None), 0), skip_validation=True)


def _program(form: Any) -> Program:
    if form.c.shape[0] != 1:
        raise InputError(f"the model must have one active objective, but has {form.c.shape[0]}")
    if not form.columns:
        return _without_variables(float(form.c_offset[0]), feasible=True)
    bounds = np.array([variable.bounds for variable in form.columns], dtype=float).reshape(-1, 2)
    sides = np.array([row.bound_type for row in form.rows])
    limits = np.asarray(form.rhs, dtype=float)
    return Program(
        costs=form.c.toarray()[0].astype(float),
        lower=np.nan_to_num(bounds[:, 0], nan=-np.inf, neginf=-np.inf),
        upper=np.nan_to_num(bounds[:, 1], nan=np.inf, posinf=np.inf),
        integer=np.array([variable.is_integer() for variable in form.columns], dtype=bool),
        matrix=form.A,
        row_lower=np.where(sides <= 0, limits, -np.inf),
        row_upper=np.where(sides >= 0, limits, np.inf),
        offset=float(form.c_offset[0]),
    )


def _without_variables(cost: float, *, feasible: bool) -> Program:
    """HiGHS takes no empty model, so this has one column, held at zero."""
    zero = np.zeros(1)
    needed = np.full(1, float(not feasible))
    return Program(zero, zero, zero, zero > 0, sparse.csc_array([[1.0]]), needed, needed, cost)
