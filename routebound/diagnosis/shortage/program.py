"""A PRP without costs, in which stocks may fall short and the plant's may overflow. The sum of that is minimised."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from routebound.common.arrays import Array
from routebound.common.deadline import Deadline
from routebound.diagnosis.shortage.visit_sets import MOST_NODES, Ban, Rounds
from routebound.instances.tolerances import BOUND_SLACK
from routebound.numeric.production import ProductionProblem, Schedule
from routebound.numeric.rules import Rule
from routebound.solver.highs import Program, matrix_of, solve_lp, solve_mip


class Shortage(NamedTuple):
    """`least` is proven. A solution has `lacking`, node x product, and the plant's `excess`, in its last period."""

    least: float
    lacking: Array | None = None
    excess: Array | None = None

    @property
    def found(self) -> float:
        return (
            math.inf if self.lacking is None or self.excess is None else float(self.lacking.sum() + self.excess.sum())
        )


class _Builder:
    """`slack` multiplies the limits that the checker is lenient about."""

    def __init__(self, slack: float) -> None:
        self.slack = slack
        self.columns: list[list[Array]] = []
        self.entries: list[tuple[Any, Any, Any]] = []
        self.limits: list[tuple[Array, Array]] = []
        self.width = self.height = 0

    def add(self, upper: Any, lower: Any = 0, cost: float = 0, integer: bool = False) -> Any:
        """Columns in the shape of `upper`."""
        self.columns.append([part.ravel() for part in np.broadcast_arrays(cost, lower, upper, integer)])
        self.width += np.size(upper)
        return np.arange(self.width - np.size(upper), self.width).reshape(np.shape(upper))

    def require(self, upper: Array, *terms: tuple[Any, Any], equal: bool = False) -> None:
        """Rows in the shape of `upper`. A term is columns and their factors, summed over any further leading axes."""
        rows = self.height + np.arange(upper.size).reshape(upper.shape)
        self.entries += [(rows, columns, factors) for columns, factors in terms]
        self.limits.append((upper.ravel() if equal else np.full(upper.size, -np.inf), upper.ravel()))
        self.height += upper.size

    def program(self) -> Program:
        costs, lower, upper, integer = map(np.concatenate, zip(*self.columns, strict=True))
        matrix = matrix_of(self.entries, (self.height, self.width))
        matrix.eliminate_zeros()
        floors, ceilings = (np.concatenate(side).astype(float) for side in zip(*self.limits, strict=True))
        return Program(costs.astype(float), lower.astype(float), upper.astype(float), integer, matrix, floors, ceilings)


class ShortageProgram:
    """With `by_vehicle`, each visit is made by one vehicle whose route can be driven. Otherwise a type's are pooled."""

    def __init__(
        self, problem: ProductionProblem, by_vehicle: bool, is_over: Callable[[], bool] = lambda: False
    ) -> None:
        self._problem, self._by_vehicle, self._bans = problem, by_vehicle, list[Ban]()
        self._kinds = np.repeat(range(len(problem.fleet)), [kind.count if by_vehicle else 1 for kind in problem.fleet])
        self._solution: Array | None = None
        self.size = len(self._kinds) * problem.demands.size
        is_bound = problem.timing is not None or Rule.RANGES in problem.rules or not problem.network.complete
        self._rounds = Rounds(problem, is_over) if is_bound and problem.nodes <= MOST_NODES else None

    def solve(self, periods: int, deadline: Deadline, stop: Callable[[], bool], enough: float = math.inf) -> Shortage:
        """For the first periods. It ends once `enough` is proven; without that, only the last period may fall short."""
        least, self._solution = 0.0, None
        while not (deadline.passed or stop()):
            builder = _Builder(BOUND_SLACK)
            lacking, excess, _, sent = self._stocks(builder, periods, 0 if enough < math.inf else periods - 1)
            visits = self._transport(builder, sent)
            if deadline.passed or stop():
                break
            solution, bound, _ = solve_mip(builder.program(), deadline, cutoff=enough, stop=stop)
            if (least := max(least, bound)) >= enough or solution is None:
                break
            if not (broken := self._broken(solution[visits] > 0.5)):
                self._solution = solution if periods == self._problem.periods else None
                return Shortage(least, solution[lacking[:, -1]], solution[excess[-1]])
            self._bans += broken
        return Shortage(least)

    def schedule(self, deadline: Deadline) -> Schedule | None:
        """After a solution for all periods and by vehicle: its routes, with quantities that need no leniency."""
        problem, builder = self._problem, _Builder(1)
        *_, made, sent = self._stocks(builder, problem.periods, problem.periods)
        visits = self._transport(builder, sent)
        if self._solution is None or not (
            found := solve_lp(builder.program().with_integers_fixed(self._solution), deadline)
        ):
            return None
        kinds, routes = self._kinds.tolist(), []
        for day in (self._solution[visits] > 0.5).transpose(2, 0, 1):
            stops = [(np.flatnonzero(own) + 1).tolist() for own in day]
            routes.append(stops if self._rounds is None else list(map(self._rounds.order, kinds, stops)))
        delivered = np.pad(found.solution[sent].sum(axis=0), ((1, 0), (0, 0), (0, 0)))
        return Schedule(found.solution[made], delivered, routes, [kinds] * problem.periods)

    def _stocks(self, builder: _Builder, periods: int, first_short: int) -> tuple[Any, Any, Any, Any]:
        problem, add = self._problem, builder.add
        least, demands = problem.least_stocks[:, :periods], problem.demands[:, :periods]
        most = np.maximum(problem.most_stocks[:, :periods], least)
        # Counting has dealt with first stocks that are too large, unless they are so by a hair.
        most[1:] = np.maximum(most[1:], -problem.shortfall[1:, :periods])
        may_fail = (np.arange(periods) >= first_short)[:, None]
        wanted = (demands + least) * may_fail
        stock, lacking = add(most * builder.slack, least), add(wanted, cost=1)
        excess = add(problem.free_stock * may_fail, cost=1)
        # Beside a long setup, the tolerance on the capacity is more than that share of a lot.
        roomier = replace(problem, production_capacity=problem.production_capacity * builder.slack)
        lots = roomier.largest_lots[:periods] * builder.slack
        made = add(lots)
        carried = np.array([problem.fleet[kind].capacities for kind in self._kinds])[:, None, None]
        sent = add(np.minimum(problem.largest_drops[1:, :periods], carried) * builder.slack)
        inflow = -demands
        inflow[:, 0] += problem.initial_stocks
        inflow[0] += problem.supply[:periods]
        before, carries_on = np.roll(stock, 1, axis=1), -1.0 * (np.arange(periods) > 0)[:, None]
        for nodes, flows in ((0, [(made, -1), (excess, 1), (sent, 1)]), (slice(1, None), [(sent, -1)])):
            terms = [(stock[nodes], 1), (before[nodes], carries_on), (lacking[nodes], -1), *flows]
            builder.require(inflow[nodes], *terms, equal=True)
        work = [(made.T, problem.production_times[:, None])]
        if problem.setup_times.any():
            setups = add(np.ones(lots.shape), integer=True)
            builder.require(np.zeros(lots.shape), (made, 1), (setups, -lots))
            work.append((setups.T, problem.setup_times[:, None]))
        builder.require(problem.production_capacity[:periods] * builder.slack, *work)
        return lacking, excess, made, sent

    def _transport(self, builder: _Builder, sent: Any) -> Any:
        """`sent` is carrier x customer x period x product, and a carrier is a vehicle or a pool. Gives the visits."""
        problem, rounds, (_, customers, periods, products) = self._problem, self._rounds, sent.shape
        allowed = [
            [not kind.barred[node] and (rounds is None or rounds.reaches(at, node)) for node in range(1, problem.nodes)]
            for at, kind in enumerate(problem.fleet)
        ]
        visits = builder.add(np.repeat(np.array(allowed)[self._kinds, :, None], periods, 2), integer=self._by_vehicle)
        counts = [1 if self._by_vehicle else problem.fleet[kind].count for kind in self._kinds]
        used = builder.add(np.outer(counts, np.ones(periods)), integer=self._by_vehicle)
        builder.require(np.ones((customers, periods)), (visits, 1))
        builder.require(np.full(periods, problem.vehicles), (used, 1))
        for kind, drops, stops, driving in zip(self._kinds.tolist(), sent, visits, used, strict=True):
            each, together = (
                problem.fleet[kind].capacities * builder.slack,
                problem.fleet[kind].shared_capacity * builder.slack,
            )
            largest = np.minimum(problem.largest_drops[1:, :periods] * builder.slack, each)
            builder.require(np.zeros(drops.shape), (drops, 1), (stops[..., None], -largest))
            builder.require(np.zeros(stops.shape), (drops.transpose(2, 0, 1), 1), (stops, -together))
            builder.require(np.zeros(stops.shape), (stops, 1), (driving, -1))
            builder.require(np.zeros((periods, products)), (drops, 1), (driving[:, None], -each))
            builder.require(np.zeros(periods), (drops.transpose(2, 0, 1), 1), (driving, -together))
            if rounds is not None and (sets := rounds.largest_sets(kind)) is not None:
                chosen = builder.add(np.full((len(sets), periods), np.inf))
                builder.require(np.zeros(periods), (chosen, 1), (driving, -1))
                builder.require(np.zeros(stops.shape), (stops, 1), (chosen[:, None], -1.0 * sets[:, 1:, None]))
            if rounds is not None and (day := rounds.hours(kind)[2]) < math.inf:
                builder.require(np.zeros(periods), (stops, rounds.work[1:, None]), (driving, -day))
        for kind, nodes, alone in self._bans:
            signs = np.where(np.isin(range(1, problem.nodes), nodes), 1, -int(alone))
            own = visits[self._kinds == kind].transpose(1, 0, 2)[signs != 0]
            builder.require(np.full(own.shape[1:], len(nodes) - 1), (own, signs[signs != 0, None, None]))
        return visits

    def _broken(self, visits: Any) -> list[Ban]:
        if self._rounds is None or not self._by_vehicle:
            return []
        routes = {
            (kind, tuple((np.flatnonzero(stops) + 1).tolist()))
            for kind, days in zip(self._kinds.tolist(), visits, strict=True)
            for stops in days.T
        }
        return sorted({ban for route in routes for ban in self._rounds.bans(*route)})
