"""Restates what Pyomo's writers get wrong in a model: stepped domains, and rows that fixing has made constant."""

import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name
from pyomo.repn import generate_standard_repn

from routebound.errors import InputError

# HiGHS's own, for rows and for integrality.
TOLERANCE = 1e-6


@contextmanager
def as_plain_mip(model: Any) -> Iterator[None]:
    """Inside the block, the model has only continuous and integer variables, and no constant row that holds."""
    variables = list(model.component_data_objects(pyo.Var))
    with ExitStack() as undo:
        _count_steps(model, [variable for variable in variables if not variable.fixed], undo)
        if any(variable.fixed for variable in variables):
            _drop_constant_rows(model, undo)
        yield


def _count_steps(model: Any, variables: list[Any], undo: ExitStack) -> None:
    """A variable over 1, 5, 9, ... becomes 1 + 4 * steps."""
    domains = {id(variable.domain): variable.domain for variable in variables}
    uneven = {key for key, domain in domains.items() if not _is_plain(domain)}
    if not (stepped := [variable for variable in variables if id(variable.domain) in uneven]):
        return
    block = pyo.Block()
    model.add_component(unique_component_name(model, "stepped"), block)
    undo.callback(model.del_component, block)
    block.steps = pyo.Var(range(len(stepped)), within=pyo.Integers)
    block.on_a_step = pyo.ConstraintList()
    for variable, steps in zip(stepped, block.steps.values(), strict=True):
        first, last, step = variable.domain.get_interval()
        if step is None:
            raise InputError(
                f"model: the domain of {variable.name} is not evenly spaced; use a binary variable for each value"
            )
        origin = next((end for end in (first, last) if end is not None), 0)
        steps.set_value(((variable.value or 0) - origin) / step, skip_validation=True)
        block.on_a_step.add(variable == origin + step * steps)
        undo.callback(setattr, variable, "domain", variable.domain)
        variable.domain = pyo.RangeSet(first, last, 0)


def _is_plain(domain: Any) -> bool:
    first, last, step = domain.get_interval()
    return step == 0 or (step == 1 and all(end is None or float(end).is_integer() for end in (first, last)))


def _drop_constant_rows(model: Any, undo: ExitStack) -> None:
    """Pyomo tests them exactly, so that a solver's own solution fails."""
    for row in model.component_data_objects(pyo.Constraint, active=True):
        try:
            body = generate_standard_repn(row.body, quadratic=False)
        except ValueError:
            raise InputError(f"model: a variable in {row.name} is fixed, but has no value") from None
        if body.is_constant():
            slack = TOLERANCE + 1e-9 * abs(body.constant)
            lower, upper = -math.inf if row.lb is None else row.lb, math.inf if row.ub is None else row.ub
            if lower - slack <= body.constant <= upper + slack:
                row.deactivate()
                undo.callback(row.activate)
