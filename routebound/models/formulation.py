"""What every formulation offers, and the small tools that keep them close to their mathematics."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from routebound.checker import check
from routebound.common.memory import available_memory
from routebound.errors import InputError
from routebound.instances.base import Instance
from routebound.instances.plan import Plan
from routebound.instances.tolerances import SHORTEST_DELIVERY
from routebound.numeric.rules import Coverage

# Measured on our models: Pyomo's objects, the compiled arrays and HiGHS's copies.
_BYTES_PER_COMPONENT = 1500
_MOST_COMPONENTS = 4_000_000


class ModelTooLarge(InputError):
    pass


class Formulation:
    """A Pyomo model of an instance, with the ways from a plan to its variables and back."""

    # Each class states its own, so that none takes on a rule by inheritance.
    coverage: ClassVar[Coverage]
    # The binary variables that settle a plan, where there are such: setting more of them never mends a broken rule.
    decisions: tuple[str, ...] = ()

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.model: Any = pyo.ConcreteModel(name=instance.problem)
        # Kept on the model, so that it follows the model through clone().
        self.model._formulation = self
        # The variables that `set_plan` has given values, which those that the user added are not.
        self.assigned: set[str] = set()

    def set_plan(self, plan: Plan) -> None:
        """Give every variable its value in this feasible plan."""
        raise NotImplementedError

    def get_plan(self) -> Plan:
        raise NotImplementedError

    def passes_with_short_deliveries(self) -> bool:
        """Whether the checker accepts these routes once every delivery is as short as it forgives."""
        plan = self.get_plan()
        routes = list(plan.routes)
        for facts in check(self.instance, plan).routes:
            route = routes[facts.number - 1]
            drops = (zip(self.instance.products, drop, strict=True) for drop in facts.drops)
            short = ({name: amount * SHORTEST_DELIVERY for name, amount in drop if amount} for drop in drops)
            stops = (replace(stop, quantities=each or None) for stop, each in zip(route.stops, short, strict=True))
            routes[facts.number - 1] = replace(route, stops=tuple(stops))
        return check(self.instance, replace(plan, routes=tuple(routes))).feasible

    def minimises_cost(self) -> bool:
        """Whether the active objective is still a plan's cost. `total_cost` itself may have been changed."""
        (objective,) = self.model.component_data_objects(pyo.Objective, active=True)
        ours, theirs = _coefficients(self._cost), _coefficients(int(objective.sense) * objective.expr)
        return ours.keys() == theirs.keys() and all(math.isclose(ours[key], theirs[key], rel_tol=1e-12) for key in ours)

    def _minimise(self, cost: Any) -> None:
        self._cost = cost
        self.model.total_cost = pyo.Expression(expr=cost)
        self.model.objective = pyo.Objective(expr=self.model.total_cost)

    def _require(self, *families: Callable[[Any], Iterable[Any]]) -> None:
        """Add families of constraints, each under the name of the function that yields it."""
        for family in families:
            constraints = pyo.ConstraintList(doc=family.__doc__)
            self.model.add_component(family.__name__, constraints)
            for constraint in family(self.model):
                # A sum over nothing leaves a plain truth value.
                if not isinstance(constraint, bool | np.bool_):
                    constraints.add(constraint)
                elif not constraint:
                    constraints.add(pyo.Constraint.Infeasible)

    def _assign(self, values: Mapping[str, Mapping[Any, float]]) -> None:
        """By variable name and index. All that is not mentioned becomes zero, or its lower bound."""
        self.assigned.update(values)
        for name, given in values.items():
            for index, variable in self.model.find_component(name).items():
                if not variable.fixed:
                    variable.set_value(float(given.get(index, variable.lb or 0)), skip_validation=True)


def _coefficients(expression: Any) -> dict[int | None, float]:
    """By the identity of each variable. The constant is under None."""
    linear = generate_standard_repn(expression, quadratic=False)
    terms = [*zip(map(id, linear.linear_vars), linear.linear_coefs, strict=True), (None, linear.constant)]
    return {key: coefficient for key, coefficient in terms if coefficient}


def total(terms: Iterable[Any]) -> Any:
    return pyo.quicksum(terms)


def chosen(variable: Any) -> list[Any]:
    """The indices at which a binary variable is one."""
    return [index for index, entry in variable.items() if (entry.value or 0) > 0.5]


def require_fits(components: float) -> None:
    """Refuse a model of this many variables and constraints before any of it is built."""
    most = min(_MOST_COMPONENTS, 0.6 * available_memory() / _BYTES_PER_COMPONENT)
    if components > most:
        raise ModelTooLarge(
            f"the Pyomo model would have about {components:,.0f} variables and constraints and need "
            f"{components * _BYTES_PER_COMPONENT / 2**30:.1f} GB, but at most {most:,.0f} fit; "
            "use --method auto for a plan and a bound, or --method search for a plan"
        )
