"""An elastic MIP of the PRP: stocks may fall short, and the plant's may overflow. Only that is minimised."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from routebound.common.arrays import Array
from routebound.common.deadline import Deadline
from routebound.diagnosis.shortage.visit_sets import MOST_NODES, InfeasibleSet, VisitSets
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
        if self.lacking is None or self.excess is None:
            return math.inf
        return float(self.lacking.sum() + self.excess.sum())


class _Builder:
    """`slack` multiplies the limits on which the checker has a tolerance."""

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


class _StockColumns(NamedTuple):
    """`sent` is carrier x customer x period x product."""

    lacking: Any
    excess: Any
    made: Any
    sent: Any


class ShortageProgram:
    """Goods travel on carriers. With `by_vehicle`, a carrier is one vehicle, and its route must be feasible.

    Otherwise it is all vehicles of a type, with their capacities pooled and fractional visits.
    """

    def __init__(
        self, problem: ProductionProblem, by_vehicle: bool, is_over: Callable[[], bool] = lambda: False
    ) -> None:
        self._problem = problem
        self._by_vehicle = by_vehicle
        carriers = [vehicle.count if by_vehicle else 1 for vehicle in problem.fleet]
        self._carrier_types = np.repeat(range(len(problem.fleet)), carriers)
        self._infeasible_sets: list[InfeasibleSet] = []
        self._solution: Array | None = None
        self.size = len(self._carrier_types) * problem.demands.size
        limits_routes = problem.timing is not None or Rule.RANGES in problem.rules or not problem.network.complete
        self._visit_sets = VisitSets(problem, is_over) if limits_routes and problem.nodes <= MOST_NODES else None

    def solve(self, periods: int, deadline: Deadline, stop: Callable[[], bool], enough: float = math.inf) -> Shortage:
        """The least shortage in the first periods. Infeasible routes are cut off, and the MIP is solved again.

        It ends once `enough` is proven. If that is not given, only the last of the periods may fall short.
        """
        least = 0.0
        self._solution = None
        while not (deadline.passed or stop()):
            builder = _Builder(BOUND_SLACK)
            columns = self._add_stocks(builder, periods, first_short=0 if enough < math.inf else periods - 1)
            visits = self._add_transport(builder, columns.sent)
            if deadline.passed or stop():
                break
            solution, bound, _ = solve_mip(builder.program(), deadline, cutoff=enough, stop=stop)
            least = max(least, bound)
            if least >= enough or solution is None:
                break
            violated = self._separate(solution[visits] > 0.5)
            if not violated:
                self._solution = solution if periods == self._problem.periods else None
                return Shortage(least, solution[columns.lacking[:, -1]], solution[columns.excess[-1]])
            self._infeasible_sets += violated
        return Shortage(least)

    def schedule(self, deadline: Deadline) -> Schedule | None:
        """After a solution for all periods and by vehicle: its routes, with quantities that need no tolerance."""
        if self._solution is None:
            return None
        periods = self._problem.periods
        builder = _Builder(1)
        columns = self._add_stocks(builder, periods, first_short=periods)
        visits = self._add_transport(builder, columns.sent)
        found = solve_lp(builder.program().with_integers_fixed(self._solution), deadline)
        if not found:
            return None
        vehicle_types = self._carrier_types.tolist()
        routes = []
        for day in (self._solution[visits] > 0.5).transpose(2, 0, 1):
            stops = [(np.flatnonzero(own) + 1).tolist() for own in day]
            if self._visit_sets is not None:
                stops = list(map(self._visit_sets.order, vehicle_types, stops))
            routes.append(stops)
        delivered = np.pad(found.solution[columns.sent].sum(axis=0), ((1, 0), (0, 0), (0, 0)))
        return Schedule(found.solution[columns.made], delivered, routes, [vehicle_types] * periods)

    def _add_stocks(self, builder: _Builder, periods: int, first_short: int) -> _StockColumns:
        """The stock balances and the production capacity. Shortages are allowed from the period `first_short` on."""
        problem = self._problem
        demands = problem.demands[:, :periods]
        least = problem.least_stocks[:, :periods]
        most = np.maximum(problem.most_stocks[:, :periods], least)
        # Counting has dealt with initial stocks that are too large, unless they are so within the tolerance.
        most[1:] = np.maximum(most[1:], -problem.shortfall[1:, :periods])
        may_fail = (np.arange(periods) >= first_short)[:, None]
        # Beside a long setup, the tolerance on the capacity is more than that share of a lot.
        roomier = replace(problem, production_capacity=problem.production_capacity * builder.slack)
        lots = roomier.largest_lots[:periods] * builder.slack
        carried = np.array([problem.fleet[index].capacities for index in self._carrier_types])[:, None, None]

        stock = builder.add(most * builder.slack, least)
        lacking = builder.add((demands + least) * may_fail, cost=1)
        excess = builder.add(problem.free_stock * may_fail, cost=1)
        made = builder.add(lots)
        sent = builder.add(np.minimum(problem.largest_drops[1:, :periods], carried) * builder.slack)

        inflow = -demands
        inflow[:, 0] += problem.initial_stocks
        inflow[0] += problem.supply[:periods]
        stock_before = np.roll(stock, 1, axis=1)
        after_first_period = (np.arange(periods) > 0)[:, None]
        at_plant = (0, [(made, -1), (excess, 1), (sent, 1)])
        at_customers = (slice(1, None), [(sent, -1)])
        for nodes, flows in (at_plant, at_customers):
            terms = [(stock[nodes], 1), (stock_before[nodes], -1.0 * after_first_period), (lacking[nodes], -1), *flows]
            builder.require(inflow[nodes], *terms, equal=True)

        work = [(made.T, problem.production_times[:, None])]
        if problem.setup_times.any():
            setups = builder.add(np.ones(lots.shape), integer=True)
            builder.require(np.zeros(lots.shape), (made, 1), (setups, -lots))
            work.append((setups.T, problem.setup_times[:, None]))
        builder.require(problem.production_capacity[:periods] * builder.slack, *work)
        return _StockColumns(lacking, excess, made, sent)

    def _add_transport(self, builder: _Builder, sent: Any) -> Any:
        """Returns the columns of the visits, carrier x customer x period."""
        problem = self._problem
        _, customers, periods, _ = sent.shape
        allowed = np.array([self._may_visit(vehicle_type) for vehicle_type in range(len(problem.fleet))])
        visits = builder.add(np.repeat(allowed[self._carrier_types, :, None], periods, 2), integer=self._by_vehicle)
        counts = [1 if self._by_vehicle else problem.fleet[index].count for index in self._carrier_types]
        used = builder.add(np.outer(counts, np.ones(periods)), integer=self._by_vehicle)
        builder.require(np.ones((customers, periods)), (visits, 1))
        builder.require(np.full(periods, problem.vehicles), (used, 1))
        for carrier, vehicle_type in enumerate(self._carrier_types.tolist()):
            self._limit_loads(builder, vehicle_type, sent[carrier], visits[carrier], used[carrier])
            self._limit_routes(builder, vehicle_type, visits[carrier], used[carrier])
        for infeasible in self._infeasible_sets:
            self._cut_off(builder, infeasible, visits)
        return visits

    def _may_visit(self, vehicle_type: int) -> list[bool]:
        """By customer."""
        barred = self._problem.fleet[vehicle_type].barred
        sets = self._visit_sets
        customers = range(1, self._problem.nodes)
        return [not barred[node] and (sets is None or sets.reaches(vehicle_type, node)) for node in customers]

    def _limit_loads(self, builder: _Builder, vehicle_type: int, sent: Any, visits: Any, used: Any) -> None:
        """For one carrier: goods need a visit, a visit needs a vehicle, and the vehicles hold only so much."""
        vehicle = self._problem.fleet[vehicle_type]
        _, periods, products = sent.shape
        by_product = vehicle.capacities * builder.slack
        in_all = vehicle.shared_capacity * builder.slack
        largest_drops = np.minimum(self._problem.largest_drops[1:, :periods] * builder.slack, by_product)
        builder.require(np.zeros(sent.shape), (sent, 1), (visits[..., None], -largest_drops))
        builder.require(np.zeros(visits.shape), (sent.transpose(2, 0, 1), 1), (visits, -in_all))
        builder.require(np.zeros(visits.shape), (visits, 1), (used, -1))
        builder.require(np.zeros((periods, products)), (sent, 1), (used[:, None], -by_product))
        builder.require(np.zeros(periods), (sent.transpose(2, 0, 1), 1), (used, -in_all))

    def _limit_routes(self, builder: _Builder, vehicle_type: int, visits: Any, used: Any) -> None:
        """For one carrier: each vehicle's visits lie within one maximal feasible set, and fit in its day."""
        if self._visit_sets is None:
            return
        periods = len(used)
        sets = self._visit_sets.maximal_sets(vehicle_type)
        if sets is not None:
            chosen = builder.add(np.full((len(sets), periods), np.inf))
            builder.require(np.zeros(periods), (chosen, 1), (used, -1))
            builder.require(np.zeros(visits.shape), (visits, 1), (chosen[:, None], -1.0 * sets[:, 1:, None]))
        longest_day = self._visit_sets.hours(vehicle_type).longest_day
        if longest_day < math.inf:
            builder.require(np.zeros(periods), (visits, self._visit_sets.least_minutes[1:, None]), (used, -longest_day))

    def _cut_off(self, builder: _Builder, infeasible: InfeasibleSet, visits: Any) -> None:
        """Each vehicle of the type must leave out one of the nodes; or, if that may help, visit a further one."""
        is_member = np.isin(range(1, self._problem.nodes), infeasible.nodes)
        signs = np.where(is_member, 1, -1 if infeasible.only_alone else 0)
        own = visits[self._carrier_types == infeasible.vehicle_type].transpose(1, 0, 2)[signs != 0]
        builder.require(np.full(own.shape[1:], len(infeasible.nodes) - 1), (own, signs[signs != 0, None, None]))

    def _separate(self, is_visited: Any) -> list[InfeasibleSet]:
        if self._visit_sets is None or not self._by_vehicle:
            return []
        routes = {
            (vehicle_type, tuple((np.flatnonzero(stops) + 1).tolist()))
            for vehicle_type, days in zip(self._carrier_types.tolist(), is_visited, strict=True)
            for stops in days.T
        }
        return sorted({subset for route in routes for subset in self._visit_sets.infeasible_subsets(*route)})
