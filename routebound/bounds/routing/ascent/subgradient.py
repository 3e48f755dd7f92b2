"""A rung for large instances: dual ascent over q-routes, with no LP (Baldacci, Christofides and Mingozzi 2008).

Give each customer any prize, and share a route's cost less its prizes among its customers by weight. A plan
then costs at least all prizes, plus each customer's least possible share. Subgradient steps raise that sum.
"""

from typing import NamedTuple

import numpy as np

from routebound.bounds.catalog import DUAL_ASCENT
from routebound.bounds.routing.ascent.q_routes import find_rates, new_walks
from routebound.bounds.routing.counting import round_up
from routebound.bounds.routing.magnitudes import capped, cost_cap
from routebound.bounds.routing.relaxation import without_rules
from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_SLACK
from routebound.numeric.routing import RoutingProblem
from routebound.runtime.run import Run
from routebound.solver.lagrangian import Rows, lagrangian_bound

_STEPS = 300
_FIRST_STEP, _LAST_STEP = 0.1, 0.002
_LOCATION_STEPS = 20
_OUTLIER = 100
_EACH_CUSTOMER_ONCE = Rows(lower=1, upper=1, sizes=1)


class Ascent(NamedTuple):
    """`duals` has a price for each customer, such that no route costs less than its customers' prices.

    `reach` is the scale on which each may be off.
    """

    bound: float
    duals: Array
    reach: Array


class _Climber:
    """Takes steps as in Adam (Kingma and Ba 2015): each price at its own pace, up to a share of its `reach`."""

    def __init__(self, prices: Array, reach: Array) -> None:
        self.prices, self._reach = prices, reach
        self._drift, self._spread = np.zeros(len(prices)), np.ones(len(prices))

    def step(self, slope: Array, progress: float) -> None:
        self._drift += 0.15 * (slope - self._drift)
        self._spread += 0.05 * (slope**2 - self._spread)
        share = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** progress
        self.prices += share * self._reach * self._drift / np.sqrt(self._spread + 1e-3)


class _Location:
    """Bounds the cost of opening depots and serving the customers from them, with a price on being served."""

    def __init__(self, problem: RoutingProblem, reach: Array) -> None:
        self._problem, self._demands, self._reach = problem, problem.node_demands[problem.depots :, 0], reach
        self._climber: _Climber | None = None
        self._served = np.ones((problem.depots, problem.customers)) / problem.depots

    @property
    def served(self) -> Array:
        """Depot x customer: a fractional solution."""
        if self._problem.depots == 1:
            return self._served
        return np.asarray(self._served / np.maximum(self._served.sum(axis=0), 1e-300))

    def bound(self, costs: Array, prizes: Array, progress: float) -> float:
        """`costs` is depot x customer, and is paid on top of the prize."""
        problem, best, to_leave = self._problem, -np.inf, self._problem.unserved_costs[self._problem.depots :] - prizes
        if problem.depots == 1:
            self._served += 0.3 * ((costs < to_leave) - self._served)
            return float(problem.opening_costs[0] * problem.fewest_depots + np.minimum(costs, to_leave).sum())
        if self._climber is None:
            room = np.clip(problem.depot_capacities[:, None], self._demands, self._demands.sum()) + 1e-300
            openings = self._demands / room * problem.opening_costs[:, None]
            self._climber = _Climber((costs + openings).min(axis=0), self._reach + 0.3 * openings.min(axis=0))
        for _ in range(_LOCATION_STEPS):
            value, served = self._open_what_pays(costs - self._climber.prices)
            best = max(best, value + np.minimum(self._climber.prices, to_leave).sum())
            self._climber.step((self._climber.prices < to_leave) - served.sum(axis=0), progress)
            self._served += (served - self._served) / _LOCATION_STEPS
        return float(best)

    def _open_what_pays(self, reduced: Array) -> tuple[float, Array]:
        """Each depot fills its capacity with the customers that pay best."""
        problem, served = self._problem, 1.0 * (reduced < 0)
        for depot, room in enumerate(problem.depot_capacities * BOUND_SLACK):
            paying = np.flatnonzero(served[depot] * self._demands)
            paying = paying[np.argsort(reduced[depot, paying] / self._demands[paying])]
            demands = self._demands[paying]
            served[depot, paying] = np.clip((room - demands.cumsum()) / demands + 1, 0, 1)
        values = problem.opening_costs + (served * reduced).sum(axis=1)
        opened = values < 0
        opened[np.argsort(values)[: problem.fewest_depots]] = True
        return float(values @ opened), served * opened[:, None]


def ascend(problem: RoutingProblem, run: Run, patience: int = 1) -> Ascent | None:
    """None where it does not apply: each customer must have just one stop. `patience` multiplies the steps."""
    if problem.splits or problem.customers < 3 or run.done or not DUAL_ASCENT.covers(problem.rules):
        return None
    problem = without_rules(problem)
    # Between points no road is missing, and there may be no room for a matrix.
    if problem.network.given is not None:
        problem = capped(problem, cost_cap(problem, run.ledger))
    if (walks := new_walks(problem)) is None:
        return None
    depots, customers = np.arange(problem.depots)[:, None], np.arange(problem.depots, len(problem.network))
    legs = np.minimum(problem.network.between(depots, customers), problem.network.between(customers, depots))
    legs, best, next_bound = legs + problem.route_cost / 2, None, 0
    hops, trips = walks.near_costs[:, :2].mean(axis=1), 2 * legs.min(axis=0) * walks.weight / walks.capacity
    # A customer at the end of a road would otherwise start from the cost of a missing one.
    hops, trips = (np.minimum(costs, _OUTLIER * np.median(costs) or np.inf) for costs in (hops, trips))
    walks.prize[:], reach = 0.7 * hops + trips, hops + hops.mean() + 0.1 * trips
    climber, location, rates = _Climber(walks.prize, reach), _Location(problem, reach), np.zeros(legs.shape)
    steps, bound_seconds, bound_at = patience * _STEPS, 0.0, 0.0
    for step in range(steps + 1):
        # The last bound should be done by the deadline, and the others take a third of the time at most.
        now = run.deadline.elapsed
        progress = min(1, max(step / steps, now / max(0.93 * run.deadline.seconds - 1.5 * bound_seconds, 1e-9)))
        all_arcs, walks.visits[:] = progress == 1 or (step >= next_bound and now >= bound_at + 3 * bound_seconds), 0
        wanted = location.served.sum(axis=0) if np.isfinite(problem.unserved_costs).any() else 1
        for depot, served in enumerate(location.served.copy()):
            if all_arcs or step % 10 == 0 or served.sum() > 1:
                walks.legs, walks.rate, walks.served = legs[depot], rates[depot], served
                find_rates(walks, all_arcs)
        serving = location.bound(walks.weight * rates, walks.prize, progress)
        bound = lagrangian_bound(problem.sunk_cost + serving, walks.prize, _EACH_CUSTOMER_ONCE)
        if all_arcs:
            run.ledger.raise_bound(round_up(problem, bound), DUAL_ASCENT.name)
            next_bound, bound_seconds, bound_at = step + min(5 + step // 2, 50), run.deadline.elapsed - now, now
            if best is None or bound > best.bound:
                best = Ascent(bound, walks.prize + walks.weight * rates.min(axis=0), reach)
        if progress == 1 or run.ledger.settled:
            break
        climber.step(wanted - walks.visits, progress)
    return best
