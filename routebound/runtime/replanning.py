"""Planning again: the first periods of a plan are kept, and the others are a smaller PRP."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from routebound.checker import Check, check
from routebound.checker.audit import period_label
from routebound.errors import InputError
from routebound.instances.fingerprint import fingerprint
from routebound.instances.plan import Period, Plan
from routebound.instances.prp import PRP
from routebound.plausibility import instance_warnings, plan_warnings
from routebound.result import OPTIMALITY_GAP, Progress, Result, relative_gap

# The fields that may have a last axis of periods, each with its number of other axes.
_BY_PERIOD = {
    "demands": 2,
    "production_capacity": 0,
    "supply": 1,
    "unit_costs": 1,
    "setup_costs": 1,
    "holding_costs": 2,
}


@dataclass(frozen=True)
class Kept:
    """`rest` begins with the stocks that the kept `periods` leave. `start` is the plan's rest, if that works."""

    instance: PRP
    periods: tuple[Period, ...]
    cost: float
    rest: PRP
    start: Plan | None
    notes: tuple[str, ...]

    @staticmethod
    def of(instance: PRP, plan: Plan, count: int) -> "Kept":
        if len(plan.periods) < count:
            raise InputError(f"it has {len(plan.periods)} periods, but {count} are to be kept")
        periods = plan.periods[:count]
        later = Plan(periods=plan.periods[count:])
        cost = 0.0
        stocks = instance.initial_stocks
        if count:
            checked = check(_part(instance, slice(count), closing_stocks=None), Plan(periods=periods))
            if not checked.feasible:
                raise InputError(
                    f"the kept periods are not feasible with today's data: {first_violation(checked)}. "
                    "Keep fewer, or correct the plan and the demand to what really happened"
                )
            assert checked.stocks is not None
            cost = checked.cost
            stocks = checked.stocks[-1]
        rest = _part(instance, slice(count, None), initial_stocks=stocks, notes=())
        if len(later.periods) != rest.periods:
            return Kept(instance, periods, cost, rest, start=None, notes=())
        checked = check(rest, later)
        if checked.feasible:
            return Kept(instance, periods, cost, rest, start=later, notes=())
        note = f"The rest of the given plan no longer works: {first_violation(checked)}."
        return Kept(instance, periods, cost, rest, start=None, notes=(note,))

    def shifted(self, moment: Any) -> Any:
        """A Progress or a Stage of the rest, as one of the whole."""
        figures = {"cost": moment.cost, "bound": moment.bound}
        return moment._replace(**{name: value + self.cost for name, value in figures.items() if value is not None})

    def joined(self, result: Result) -> Result:
        """The result for the rest, as one for the whole instance. Its plan is checked whole."""
        instance = self.instance
        count = len(self.periods)
        # The warnings about the rest give way to those about the whole.
        stale = instance_warnings(self.rest)
        if result.plan is not None:
            stale += plan_warnings(self.rest, check(self.rest, result.plan))
        notes = [*instance.notes, *instance_warnings(instance), *self.notes]
        notes += [note for note in result.notes if note not in stale]
        if count:
            notes.append(
                f"The plan is kept up to and including {period_label(instance, count)}, at a cost of {self.cost:,.2f}. "
                "Cost and bound include that. Status and bound cover only plans that begin so."
            )
        plan = None if result.plan is None else Plan(periods=self.periods + result.plan.periods)
        checked = None if plan is None else check(instance, plan)
        status = result.status
        if checked is not None and checked.violations:
            notes.append(
                f"The plan that was found fails by rounding when it is checked whole: {first_violation(checked)}."
            )
            plan = checked = None
            status = "unknown"
        cost = None if checked is None else checked.cost
        bound = None if result.bound is None else min(result.bound + self.cost, math.inf if cost is None else cost)
        if checked is not None:
            notes += plan_warnings(instance, checked)
            gap = relative_gap(cost, bound)
            status = "optimal" if gap is not None and gap <= OPTIMALITY_GAP else "feasible"
        return replace(
            result,
            status=status,
            cost=cost,
            bound=bound,
            kept_periods=count,
            fingerprint=None if bound is None else fingerprint(instance),
            costs={} if checked is None else checked.costs,
            avoidable_cost=None if checked is None else checked.avoidable_cost,
            notes=tuple(dict.fromkeys(notes)),
            stages=tuple(map(self.shifted, result.stages)),
            history=(*map(self.shifted, result.history[:-1]), Progress(result.history[-1].seconds, cost, bound)),
            plan=plan,
        )


def first_violation(checked: Check) -> str:
    more = len(checked.violations) - 1
    return checked.violations[0] + (f" (and {more} more, which `check` lists)" if more else "")


def _part(instance: PRP, periods: slice, **changes: Any) -> PRP:
    """The periods keep their names, or their numbers as names."""
    values = {name: getattr(instance, name) for name in _BY_PERIOD}
    cut = {name: table[..., periods] for name, table in values.items() if np.ndim(table) > _BY_PERIOD[name]}
    names = instance.period_names or [str(number) for number in range(1, instance.periods + 1)]
    return instance.replace(period_names=names[periods], **cut, **changes)
