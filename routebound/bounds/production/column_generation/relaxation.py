"""A node of the tree: column generation with a proximal term, whose pricing is tightened where its routes break rules.

It branches on setups, then on numbers of routes, and under rules of time or range also on visits.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from routebound.bounds.catalog import PERIOD_COLUMNS
from routebound.bounds.ceiling import Ceiling
from routebound.bounds.production.branching import Candidates, Lift, Limits, branch_and_bound, limited
from routebound.bounds.production.column_generation.master import Master, Routes
from routebound.bounds.production.column_generation.timed_pricing import EFFORTS
from routebound.bounds.production.column_generation.visit_rows import VisitCounts, VisitRows
from routebound.bounds.production.known_schedule import KnownSchedule
from routebound.bounds.production.pooled import PooledLP
from routebound.bounds.production.slices import Slices
from routebound.common.arrays import Array, Indices
from routebound.numeric.production import ProductionProblem
from routebound.runtime.run import Run
from routebound.solver.central_lp import CentralLP, FurtherRows
from routebound.solver.column_generation import Priced, Pricer, Round, Stopping, generate_columns
from routebound.solver.lagrangian import ReducedCosts
from routebound.solver.stabilisation import ProximalTerm

# Weights of the proximal term: for the first guess of the duals, at the root, and the least in two other cases.
_WEIGHT_FOR_GUESS = 0.01
_FIRST_WEIGHT = 300.0
_WEIGHT_IN_A_CHILD = 3.0
_WEIGHT_AFTER_TIGHTENING = 30.0
# How far the master's solutions may be off, in a row or from a whole number.
_ROW_TOLERANCE = 0.05
_FURTHER_STEPS = 5
# The loop has converged when what is left to gain is this share of the gap.
_TOLERANCE = 0.05
# A wider gap counts as only this share of the value.
_WIDEST_GAP = 0.03
# The master is solved to these shares of a route's cost, for the guess and in a node's first round.
_PRECISION_OF_GUESS = 0.05
_FIRST_PRECISION = 0.01
# Later it is solved to this share of the gap, or of the last pricing's loss.
_PRECISION = 0.01
_PRECISION_BY_LOSS = 0.1
_SPARE_COLUMNS = 200
_COLUMNS_PER_ROW = 3
_MOST_ROUNDS = 200


def bound_by_routes(problem: ProductionProblem, slices: Slices, run: Run) -> None:
    if PERIOD_COLUMNS.covers(problem.rules) and len(slices.size):
        branch_and_bound(RouteRelaxation(problem, slices, run), run, PERIOD_COLUMNS.name)


class _Start(NamedTuple):
    """The master's routes, and the proximal term's centre and weight. `rows` are those that the centre ends with."""

    routes: Routes
    centre: Array
    weight: float
    rows: VisitRows


class _Solution(NamedTuple):
    """`duals` are those of the standard form. `row_duals` and `visit_duals` are the usable ones among them."""

    value: float
    duals: Array
    row_duals: Array
    visit_duals: Array
    own_columns: Array
    weights: Array


class _NodeLP(Pricer[_Solution, Routes]):
    """The restricted master of one node, and its pricing."""

    def __init__(
        self, master: Master, lp: CentralLP, start: _Start, limits: tuple[Array, Array], ceiling: Ceiling, run: Run
    ) -> None:
        self._master = master
        self._lp = lp
        self._limits = limits
        self._rows = start.rows
        self._ceiling = ceiling
        self._run = run
        self._precision = _FIRST_PRECISION
        self._effort = EFFORTS[0]
        self.routes = start.routes
        self._proximal = ProximalTerm(
            start.centre,
            start.weight,
            unit=master.unit,
            tolerance=_ROW_TOLERANCE,
            further_steps=_FURTHER_STEPS,
            gap=self._gap,
        )

    def converge(self, lift: Lift) -> tuple[_Solution, _Start] | None:
        """The last solution and where to go on from, unless it is not even close to feasible."""
        stopping = Stopping(
            is_time_up=lambda: self._run.done,
            cutoff=lambda: self._ceiling.cutoff,
            tolerance=lambda value: _TOLERANCE * self._gap(value),
            most_rounds=_MOST_ROUNDS,
        )
        # Every effort gives a bound. A greater one is only needed while that lags behind the master's value.
        for effort in EFFORTS if self._master.is_timed.any() else EFFORTS[:1]:
            self._effort = effort
            outcome = generate_columns(self, self, stopping, self._proximal, lift)
            if outcome.last is None or not self._proximal.is_feasible or self._run.done:
                return None
            solution = outcome.last.solution if outcome.is_finished else self.solve()
            lag = solution.value - outcome.best.bound
            if self._ceiling.prunes(outcome.best.bound) or lag <= stopping.tolerance(solution.value):
                break
        return solution, _Start(self.routes, solution.duals, max(self._proximal.weight, _WEIGHT_IN_A_CHILD), self._rows)

    def _gap(self, value: float) -> float:
        return min(abs(self._ceiling.value - value), _WIDEST_GAP * abs(value))

    def _bound(self, row_duals: Array, visit_duals: Array, loss: float) -> float:
        needs = ReducedCosts(visit_duals * self._rows.needs, 1, 1)
        bound = self._master.lagrangian.bound(row_duals, *self._limits, needs, ReducedCosts(-loss, 0, 1))
        return bound * self._master.unit

    def solve(self) -> _Solution:
        solved = self._lp.solve(
            self.routes.columns,
            self._limits,
            self._proximal.centre,
            self._proximal.weight,
            self._precision,
            self._run.deadline,
            FurtherRows(self._rows.matrix @ self.routes.visits, self._rows.needs),
        )
        row_duals = self._master.lagrangian.rows.usable(self._lp.by_row(solved.duals))
        visit_duals = np.maximum(solved.duals[self._lp.size :], 0)
        value = self._bound(row_duals, visit_duals, 0)
        return _Solution(value, solved.duals, row_duals, visit_duals, solved.own, solved.weights)

    def price(self, solution: _Solution, duals: Array, effort: Any) -> Priced[Routes] | None:
        master = self._master
        by_visit = self._rows.prizes(solution.visit_duals)
        value = solution.value / master.unit
        found = master.price(solution.row_duals, by_visit, value, self._effort, self._run.deadline)
        if found is None:
            return None
        bound = self._bound(solution.row_duals, solution.visit_duals, found.safe_loss)
        return Priced(
            found.routes, len(found.routes.columns.costs), bound, is_exact=True, loss=found.loss * master.unit
        )

    def update(self, finished: Round[_Solution, Routes]) -> None:
        solution, priced = finished.solution, finished.last
        gap = self._gap(solution.value)
        precision = max(_PRECISION_BY_LOSS * min(priced.loss, gap), _PRECISION * gap)
        self._precision = precision / self._master.unit + 1e-9
        costs, entries = self.routes.columns
        by_visit = self._rows.prizes(solution.visit_duals).ravel()
        reduced_costs = costs - solution.row_duals @ entries - by_visit @ self.routes.visits
        kept = np.argsort(reduced_costs)[: _SPARE_COLUMNS + _COLUMNS_PER_ROW * len(solution.row_duals)]
        self.routes = Routes.join([self.routes.only(kept), priced.columns])


class RouteRelaxation:
    """To the tree, the numbers of visits are further columns, which follow the master's own."""

    finds_plans = False

    def __init__(self, problem: ProductionProblem, slices: Slices, run: Run) -> None:
        self._run = run
        self._master = Master(problem, slices)
        self._lp = CentralLP(self._master.program)
        self._visits = VisitCounts(problem, first_column=len(self._master.program.costs))
        self._pooled = PooledLP(problem, run)
        self._known = KnownSchedule.of(problem, run.ledger)

    def known_solution(self) -> Array:
        assert self._known is not None
        own = np.pad(self._known.plant_solution, (0, self._visits.first_column - len(self._known.plant_solution)))
        visits = self._known.schedule.delivered.any(axis=2).T.ravel()
        return np.append(own, self._visits.sums @ visits)

    def probe(self, limits: Limits, ceiling: Ceiling) -> float:
        return self._pooled.solve(_before(self._visits.first_column, limits))[0]

    def solve(self, limits: Limits, start: _Start | None, ceiling: Ceiling, lift: Lift) -> Candidates | None:
        # The master always has a solution, so it would be slow to find that a node is empty.
        bound = self.probe(limits, ceiling)
        lift(bound)
        if ceiling.prunes(bound):
            return None
        master = self._master
        own_limits = limited(master.program.lower, master.program.upper, _before(self._visits.first_column, limits))
        start = start or self._guess()
        while True:
            node = _NodeLP(master, self._lp, self._adapted(start, limits), own_limits, ceiling, self._run)
            if (converged := node.converge(lift)) is None:
                return None
            solution, start = converged
            candidates = self._candidates_in_plant(limits, own_limits, solution, start)
            if ceiling.prunes(solution.value) or not self._tighten(start.routes, solution.weights, candidates is None):
                return candidates or self._candidates_in_visits(limits, solution, start)

    def _guess(self) -> _Start:
        master = self._master
        limits = master.program.lower, master.program.upper
        centre = np.zeros(self._lp.size)
        rough = master.rough_columns()
        solved = self._lp.solve(rough, limits, centre, _WEIGHT_FOR_GUESS, _PRECISION_OF_GUESS, self._run.deadline)
        return _Start(master.no_routes(), solved.duals, _FIRST_WEIGHT, self._visits.rows({}))

    def _adapted(self, start: _Start, limits: Limits) -> _Start:
        """With this node's rows, and without the invalid routes of the types that have since become timed."""
        rows = self._visits.rows(limits)
        size = self._lp.size
        centre = np.append(start.centre[:size], rows.duals_from(start.rows, start.centre[size:]))
        routes = start.routes
        is_outdated = np.isin(routes.relaxed_type, np.flatnonzero(self._master.is_timed)) & routes.is_invalid
        weight = max(start.weight, _WEIGHT_AFTER_TIGHTENING * is_outdated.any())
        return _Start(routes.only(np.flatnonzero(~is_outdated)), centre, weight, rows)

    def _tighten(self, routes: Routes, weights: Array, is_plant_settled: bool) -> bool:
        """Times the types whose routes in this solution break their rules; or all, to branch on visits. Says if any."""
        master = self._master
        if not master.can_be_timed or master.is_timed.all():
            return False
        invalid = np.bincount(routes.relaxed_type[routes.is_invalid], weights[routes.is_invalid], len(master.is_timed))
        chosen = ~master.is_timed & ((invalid > _ROW_TOLERANCE) | is_plant_settled)
        master.is_timed |= chosen
        return bool(chosen.any())

    def _candidates_in_plant(
        self, limits: Limits, own_limits: tuple[Array, Array], solution: _Solution, start: _Start
    ) -> Candidates | None:
        plant = self._master.plant
        groups = (plant.setups, plant.setup.ravel(), plant.routes, plant.vehicles.ravel())
        if (chosen := _most_fractional(solution.own_columns, groups)) is None:
            return None
        values, lower, upper = (each[chosen] for each in (solution.own_columns, *own_limits))
        return Candidates(limits, chosen, values, lower, upper, np.ones(1, bool), start)

    def _candidates_in_visits(self, limits: Limits, solution: _Solution, start: _Start) -> Candidates | None:
        if not self._master.is_timed.all():
            return None
        visits = self._visits
        lower, upper = visits.limits(limits)
        counts = np.clip(visits.sums @ (start.routes.visits @ solution.weights), lower, upper)
        if (chosen := _most_fractional(counts, visits.groups)) is None:
            return None
        columns = visits.first_column + chosen
        return Candidates(limits, columns, counts[chosen], lower[chosen], upper[chosen], np.ones(1, bool), start)


def _before(column: int, limits: Limits) -> Limits:
    return {each: sides for each, sides in limits.items() if each < column}


def _most_fractional(values: Array, groups: Iterable[Indices]) -> Indices | None:
    """One column, from the first group that has a fractional one."""
    fractions = abs(values - np.round(values))
    for columns in groups:
        if fractions[columns].max() > _ROW_TOLERANCE:
            return columns[[fractions[columns].argmax()]]
    return None
