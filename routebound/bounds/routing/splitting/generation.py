"""Column generation with capacity cuts, within one branch. Its master is solved by the interior point method."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.ceiling import Ceiling
from routebound.bounds.routing.cuts.capacity import Cut, Flows, separate
from routebound.bounds.routing.known_routes import KnownRoutes
from routebound.bounds.routing.splitting.master import Master, Prices, Routes, SetRows
from routebound.bounds.routing.splitting.pricer import CAREFUL, EXACT, QUICK, Pricer
from routebound.common.arrays import Array
from routebound.common.deadline import Deadline
from routebound.runtime.run import Run
from routebound.solver.column_generation import Level, Priced, Round, Stopping, generate_columns
from routebound.solver.interior_point import InteriorPoint, central_optimum
from routebound.solver.stabilisation import ProximalTerm

# Weights of the proximal term: at the root, and at least after a row was added.
_FIRST_WEIGHT = 100.0
_WEIGHT_FOR_NEW_ROWS = 3.0
_ROW_TOLERANCE = 0.01
_FURTHER_STEPS = 10
# The loop has converged when what is left to gain is this share of the gap.
_TOLERANCE = 0.4
# A wider gap counts as only this share of the value: for a bound, and otherwise.
_WIDEST_GAP_FOR_BOUND = 0.008
_WIDEST_GAP = 0.025
# The master is solved to these shares of the gap, at first and later, or to this share of the last pricing's loss.
_FIRST_PRECISION = 0.02
_PRECISION = 0.015
_PRECISION_BY_LOSS = 0.1
_SPARE_COLUMNS = 200
_COLUMNS_PER_ROW = 3
_MOST_ROUNDS = 200
# If there is no bound when only this share of the time is left, pricing turns exact.
_LAST_SHARE = 1 / 3
_CUTS_PER_ROUND = 30
# Routes with a smaller weight are not separated, and cuts with a larger surplus are dropped.
_LEAST_WEIGHT = 1e-3
_SLACK_CUT = 0.05


@dataclass(frozen=True)
class State:
    """Where to go on from: the master's columns and rows, and the proximal term's centre and weight."""

    routes: Routes
    sets: SetRows
    centre: Array
    weight: float = _FIRST_WEIGHT

    def with_sets(self, members: Any, needs: Any, *, is_cut: bool) -> "State":
        return replace(
            self,
            sets=self.sets.extended(members, needs, is_cut=is_cut),
            centre=np.pad(self.centre, (0, len(needs))),
            weight=max(self.weight, _WEIGHT_FOR_NEW_ROWS),
        )


@dataclass(frozen=True)
class Solved:
    """`value` is what the bound would be if no route were missing."""

    state: State
    value: float
    is_certified: bool
    point: InteriorPoint

    @property
    def weights(self) -> Array:
        return self.point.solution[: len(self.state.routes.nodes)]


class _Solution(NamedTuple):
    value: float
    duals: Array
    point: InteriorPoint


class _RestrictedMaster:
    """The master with the routes found so far."""

    def __init__(self, master: Master, state: State, gap: Callable[[float], float], deadline: Deadline) -> None:
        self._master = master
        self._sets = state.sets
        self._gap = gap
        self._deadline = deadline
        self.routes = state.routes
        self._entries = master.entries(state.routes, state.sets)
        self._needs = master.needs(state.sets)
        self._precision = _FIRST_PRECISION * abs(gap(master.bound(state.centre, state.sets, 0)))
        self.proximal = ProximalTerm(
            state.centre,
            state.weight,
            unit=master.unit,
            tolerance=_ROW_TOLERANCE,
            further_steps=_FURTHER_STEPS,
            gap=gap,
        )

    def _costs(self) -> Array:
        return np.asarray(self._master.costs[self.routes.arcs].sum(axis=1))

    def solve(self) -> _Solution:
        centre, weight = self.proximal.centre, self.proximal.weight
        precision = self._precision / self._master.unit + 1e-9
        point = central_optimum(self._costs(), self._entries.T, self._needs, centre, weight, precision, self._deadline)
        return _Solution(self._master.bound(np.maximum(point.duals, 0), self._sets, 0), point.duals, point)

    def update(self, finished: Round[_Solution, Routes]) -> None:
        solution, priced = finished.solution, finished.last
        self._precision = max(_PRECISION_BY_LOSS * priced.loss, _PRECISION * abs(self._gap(solution.value)))
        reduced_costs = self._costs() - self._entries @ np.maximum(solution.duals, 0)
        kept = np.argsort(reduced_costs)[: _SPARE_COLUMNS + _COLUMNS_PER_ROW * len(self._needs)]
        self.routes = self.routes.subset(kept).joined(priced.columns)
        self._entries = sparse.vstack([self._entries[kept], self._master.entries(priced.columns, self._sets)])


class Generation:
    """It is the loop's pricer, for the branch that `converge` was last given."""

    def __init__(self, master: Master, run: Run, ceiling: Ceiling, known: KnownRoutes | None) -> None:
        self._master = master
        self._run = run
        self._ceiling = ceiling
        self._known = known
        self._pricer = Pricer(master.problem, master.shares)
        self._has_bound = False
        self._least_effort = QUICK
        self._sets: SetRows

    def converge(self, state: State, on_bound: Callable[[float], None], *, certify: bool = False) -> Solved | None:
        """Until what is left to gain is small beside the gap. To `certify`, it ends on an exact pricing.

        None if time is up, or the pricing is too hard.
        """
        self._sets = state.sets
        self._least_effort = CAREFUL if certify else QUICK
        # A route costs about one unit.
        typical_value = state.sets.fewest_routes * self._master.unit
        widest_gap = typical_value * (_WIDEST_GAP_FOR_BOUND if certify else _WIDEST_GAP)

        def gap(value: float) -> float:
            return min(self._ceiling.cutoff - value, widest_gap)

        restricted = _RestrictedMaster(self._master, state, gap, self._run.deadline)
        stopping = Stopping(
            is_time_up=lambda: self._run.done,
            cutoff=lambda: self._ceiling.cutoff,
            tolerance=lambda value: _TOLERANCE * gap(value),
            most_rounds=_MOST_ROUNDS,
            needs_exact_pricing=certify,
        )
        outcome = generate_columns(restricted, self, stopping, restricted.proximal, on_bound)
        if not outcome.is_finished or outcome.last is None or self._run.done:
            return None
        solution = outcome.last.solution
        reached = State(restricted.routes, state.sets, np.maximum(solution.duals, 0), restricted.proximal.weight)
        return Solved(reached, solution.value, outcome.last.last.is_exact, solution.point)

    def levels(self, solution: _Solution, previous: Round[_Solution, Routes] | None) -> list[Level]:
        """One for each round. It rises while the loop seems to have converged."""
        if previous is None:
            return [Level(self._least_effort)]
        deadline = self._run.deadline
        is_late = not self._has_bound and deadline.remaining < _LAST_SHARE * deadline.seconds
        # Only exact pricing gives a bound, so it cannot wait for convergence when time or rounds run out.
        if is_late or previous.number == _MOST_ROUNDS - 2:
            return [Level(EXACT)]
        return [Level(previous.level.effort + 1 if previous.seems_converged else self._least_effort)]

    def price(self, solution: _Solution, duals: Array, effort: int) -> Priced[Routes] | None:
        master = self._master
        duals = np.maximum(duals, 0)
        prices = master.prices(duals, self._sets)
        routes, least, is_exact = self._pricer.price(prices, effort, self._run.deadline)
        if is_exact:
            self._check_pricing(prices, least)
            self._has_bound = True
        elif effort == EXACT:
            return None
        loss = -least * self._sets.fewest_routes * master.unit
        return Priced(routes, len(routes.nodes), master.bound(duals, self._sets, least), is_exact, loss)

    def has_known_plan(self, state: State) -> bool:
        assert self._known is not None
        branching = state.sets.subset(~state.sets.is_cut)
        return bool((np.sign(branching.needs) * self._known.entries_into(branching.members) >= branching.needs).all())

    def _check_pricing(self, prices: Prices, least: float) -> None:
        """A branch only changes prices, so this holds in all of them."""
        if (known := self._known) is not None and self._ceiling.watched is not None:
            master = self._master
            cheapest = min(master.reduced_cost(tour, prices) for tour in known.tours)
            known.plan.check_pricing(cheapest * master.unit, least * master.unit, "exact pricing by compartment")

    def with_cuts(self, solved: Solved) -> State | None:
        """With violated cuts in place of the slack ones. None if there are none."""
        state = solved.state
        master = self._master
        flows = master.flows(state.routes, np.where(solved.weights > _LEAST_WEIGHT, solved.weights, 0))
        present = {Cut(members, 0).key for members in state.sets.members[state.sets.is_cut]}
        cuts = separate(master.problem, Flows(sparse.csr_array(flows), np.ones(1)), present, _CUTS_PER_ROUND)
        if not cuts:
            return None
        if self._known is not None:
            self._known.check_cuts(cuts, "a capacity cut of pricing by compartment")
        surplus = solved.point.solution[-len(state.sets.needs) :]
        kept = ~state.sets.is_cut | (surplus < _SLACK_CUT)
        centre = np.delete(state.centre, master.first_set + np.flatnonzero(~kept))
        state = replace(state, sets=state.sets.subset(kept), centre=centre)
        return state.with_sets([cut.members for cut in cuts], [cut.routes for cut in cuts], is_cut=True)
