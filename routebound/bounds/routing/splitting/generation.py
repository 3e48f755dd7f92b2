"""Column generation with capacity cuts, within one branch."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from routebound.bounds.ceiling import Ceiling
from routebound.bounds.routing.cuts.capacity import Cut, Flows, separate
from routebound.bounds.routing.known_routes import KnownRoutes
from routebound.bounds.routing.splitting.master import Master, Prices, Routes, SetRows
from routebound.bounds.routing.splitting.pricer import CAREFUL, EXACT, QUICK, Pricer
from routebound.common.arrays import Array
from routebound.runtime.run import Run
from routebound.solver.interior_point import Centre, central_optimum
from routebound.solver.pull import Pull

_FIRST_PULL, _PULL_FOR_NEW_ROWS = 100.0, 3.0
# No row falls shorter than this; and what may yet be gained or lost is this share of the gap.
_COVERED, _DOUBT = 0.01, 0.4
# A wider gap counts as only this share of the value: for a bound, and otherwise.
_WIDEST_GAP_FOR_BOUND, _WIDEST_GAP = 0.008, 0.025
_MOST_ROUNDS = 200
_CUTS_PER_ROUND = 30


@dataclass(frozen=True)
class State:
    """Where to go on from. The next duals are pulled towards the `guess`, the harder the more routes are missing."""

    routes: Routes
    sets: SetRows
    guess: Array
    pull: float = _FIRST_PULL

    def with_sets(self, members: Any, needs: Any, *, is_cut: bool) -> "State":
        sets = self.sets.extended(members, needs, is_cut=is_cut)
        return replace(
            self, sets=sets, guess=np.pad(self.guess, (0, len(needs))), pull=max(self.pull, _PULL_FOR_NEW_ROWS)
        )


@dataclass(frozen=True)
class Solved:
    """`value` is what the bound would be if no route were missing."""

    state: State
    value: float
    is_certified: bool
    centre: Centre

    @property
    def weights(self) -> Array:
        return self.centre.solution[: len(self.state.routes.nodes)]


class Generation:
    def __init__(self, master: Master, run: Run, ceiling: Ceiling, known: KnownRoutes | None) -> None:
        self._master = master
        self._run = run
        self._ceiling = ceiling
        self._known = known
        self._pricer = Pricer(master.problem, master.shares)
        self._has_bound = False

    def converge(self, state: State, on_bound: Callable[[float], None], *, certify: bool = False) -> Solved | None:
        """Until what is left to gain is small beside the gap. To `certify`, it ends on an exact pricing.

        None if time is up, or the pricing is too hard.
        """
        master, deadline, sets, fleet = self._master, self._run.deadline, state.sets, state.sets.needs[0]
        routes, pull, effort = state.routes, Pull(state.guess, state.pull, _COVERED), CAREFUL if certify else QUICK
        entries, needs = master.entries(routes, sets), master.needs(sets)
        widest = fleet * (_WIDEST_GAP_FOR_BOUND if certify else _WIDEST_GAP)
        precision = 0.02 * abs(min(self._gap(master.bound(state.guess, sets, 0)), widest))
        for rounds_left in reversed(range(_MOST_ROUNDS)):
            costs = master.costs[routes.arcs].sum(axis=1)
            centre = central_optimum(costs, entries.T, needs, pull.guess, pull.strength, precision + 1e-9, deadline)
            duals = np.maximum(centre.duals, 0)
            prices = master.prices(duals, sets)
            found, least, is_exact = self._pricer.price(prices, effort, deadline)
            value, bound = master.bound(duals, sets, 0), master.bound(duals, sets, least)
            if is_exact:
                self._check_pricing(prices, least)
                self._has_bound = True
                on_bound(bound)
            if self._run.done or (effort == EXACT and not is_exact):
                return None
            pull.note(centre.duals)
            gap, loss = min(self._gap(value), widest), -least * fleet
            # Early on, a quick pricing may find nothing only because it is too cautious.
            is_cut_off = bound >= self._ceiling.cutoff and (is_exact or pull.is_covered)
            is_settled = is_cut_off or (pull.is_covered and loss + 10 * pull.gain <= _DOUBT * gap)
            if is_settled and (is_exact or not certify):
                return Solved(State(routes, sets, duals, pull.strength), value, is_exact, centre)
            pull.follow(duals, loss, gap)
            effort = effort + 1 if is_settled else CAREFUL if certify else QUICK
            # Only exact pricing gives a bound, so it cannot wait for convergence when time or rounds run out.
            if rounds_left == 1 or (not self._has_bound and deadline.remaining < deadline.seconds / 3):
                effort = EXACT
            precision = max(0.1 * loss, 0.015 * abs(gap))
            kept = np.argsort(costs - entries @ duals)[: 200 + 3 * len(needs)]
            routes = routes.subset(kept).joined(found)
            entries = sparse.vstack([entries[kept], master.entries(found, sets)])
        return None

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

    def _gap(self, value: float) -> float:
        """Up to the cutoff, in the master's units."""
        return (self._ceiling.cutoff - value) / self._master.unit

    def with_cuts(self, solved: Solved) -> State | None:
        """With violated cuts in place of the slack ones. None if there are none."""
        state, master = solved.state, self._master
        flows = master.flows(state.routes, np.where(solved.weights > 1e-3, solved.weights, 0))
        known = {Cut(members, 0).key for members in state.sets.members[state.sets.is_cut]}
        cuts = separate(master.problem, Flows(sparse.csr_array(flows), np.ones(1)), known, _CUTS_PER_ROUND)
        if not cuts:
            return None
        if self._known is not None:
            self._known.check_cuts(cuts, "a capacity cut of pricing by compartment")
        kept = ~state.sets.is_cut | (solved.centre.solution[-len(state.sets.needs) :] < 0.05)
        guess = np.delete(state.guess, master.first_set + np.flatnonzero(~kept))
        state = replace(state, sets=state.sets.subset(kept), guess=guess)
        return state.with_sets([cut.members for cut in cuts], [cut.routes for cut in cuts], is_cut=True)
