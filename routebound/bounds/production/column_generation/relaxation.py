"""A node of the tree: column generation with a proximal term. It branches on setups, and then on numbers of routes."""

from typing import Any, NamedTuple

import numpy as np

from routebound.bounds.catalog import PERIOD_COLUMNS
from routebound.bounds.ceiling import Ceiling
from routebound.bounds.production.branching import Fork, Lift, Limits, branch_and_bound, limited
from routebound.bounds.production.column_generation.master import Master
from routebound.bounds.production.known_schedule import KnownSchedule
from routebound.bounds.production.pooled import PooledLP
from routebound.bounds.production.slices import Slices
from routebound.common.arrays import Array
from routebound.numeric.production import ProductionProblem
from routebound.runtime.run import Run
from routebound.solver.central_lp import CentralLP, Columns
from routebound.solver.column_generation import Priced, Pricer, Round, Stopping, generate_columns
from routebound.solver.lagrangian import ReducedCosts
from routebound.solver.stabilisation import ProximalTerm

# Weights of the proximal term: for the first guess of the duals, at the root, and at least in a child.
_WEIGHT_FOR_GUESS = 0.01
_FIRST_WEIGHT = 300.0
_WEIGHT_IN_A_CHILD = 3.0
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
    if PERIOD_COLUMNS.covers(problem.rules):
        branch_and_bound(RouteRelaxation(problem, slices, run), run, PERIOD_COLUMNS.name)


class _Start(NamedTuple):
    """The master's routes, and the proximal term's centre and weight."""

    routes: Columns
    centre: Array
    weight: float


class _Solution(NamedTuple):
    """`duals` are those of the standard form, and `row_duals` the same for the master's rows."""

    value: float
    duals: Array
    row_duals: Array
    own_columns: Array


class _NodeLP(Pricer[_Solution, Columns]):
    """The restricted master of one node, and its pricing."""

    def __init__(
        self, master: Master, lp: CentralLP, start: _Start, limits: tuple[Array, Array], ceiling: Ceiling, run: Run
    ) -> None:
        self._master = master
        self._lp = lp
        self._limits = limits
        self._ceiling = ceiling
        self._run = run
        self._precision = _FIRST_PRECISION
        self.routes = start.routes
        self.proximal = ProximalTerm(
            start.centre,
            start.weight,
            unit=master.unit,
            tolerance=_ROW_TOLERANCE,
            further_steps=_FURTHER_STEPS,
            gap=self.gap,
        )

    def gap(self, value: float) -> float:
        return min(abs(self._ceiling.value - value), _WIDEST_GAP * abs(value))

    def solve(self) -> _Solution:
        master = self._master
        centre, weight = self.proximal.centre, self.proximal.weight
        solved = self._lp.solve(self.routes, self._limits, centre, weight, self._precision, self._run.deadline)
        row_duals = master.lagrangian.rows.usable(self._lp.by_row(solved.duals))
        value = master.lagrangian.bound(row_duals, *self._limits) * master.unit
        return _Solution(value, solved.duals, row_duals, solved.own)

    def price(self, solution: _Solution, duals: Array, effort: Any) -> Priced[Columns]:
        master = self._master
        routes, loss = master.price(solution.row_duals)
        bound = master.lagrangian.bound(solution.row_duals, *self._limits, ReducedCosts(-loss, 0, 1))
        return Priced(routes, len(routes.costs), bound * master.unit, is_exact=True, loss=loss * master.unit)

    def update(self, finished: Round[_Solution, Columns]) -> None:
        solution, priced = finished.solution, finished.last
        gap = self.gap(solution.value)
        precision = max(_PRECISION_BY_LOSS * min(priced.loss, gap), _PRECISION * gap)
        self._precision = precision / self._master.unit + 1e-9
        reduced_costs = self.routes.costs - solution.row_duals @ self.routes.entries
        kept = np.argsort(reduced_costs)[: _SPARE_COLUMNS + _COLUMNS_PER_ROW * len(solution.row_duals)]
        self.routes = Columns.join([self.routes.only(kept), priced.columns])


class RouteRelaxation:
    finds_plans = False

    def __init__(self, problem: ProductionProblem, slices: Slices, run: Run) -> None:
        self._run = run
        self._master = Master(problem, slices)
        self._lp = CentralLP(self._master.program)
        self._pooled = PooledLP(problem, run)
        self._known = KnownSchedule.of(problem, run.ledger)

    def known_solution(self) -> Array:
        assert self._known is not None
        return self._known.plant_solution

    def probe(self, limits: Limits, ceiling: Ceiling) -> float:
        return self._pooled.solve(limits)[0]

    def solve(self, limits: Limits, start: _Start | None, ceiling: Ceiling, lift: Lift) -> Fork | None:
        # The master always has a solution, so it would be slow to find that a node is empty.
        bound = self.probe(limits, ceiling)
        lift(bound)
        if ceiling.prunes(bound):
            return None
        program, plant = self._master.program, self._master.plant
        lower, upper = limited(program.lower, program.upper, limits)
        node = _NodeLP(self._master, self._lp, start or self._guess(), (lower, upper), ceiling, self._run)
        stopping = Stopping(
            is_time_up=lambda: self._run.done,
            cutoff=lambda: ceiling.cutoff,
            tolerance=lambda value: _TOLERANCE * node.gap(value),
            most_rounds=_MOST_ROUNDS,
        )
        last = generate_columns(node, node, stopping, node.proximal, lift).last
        if last is None or not node.proximal.is_feasible:
            return None
        start = _Start(node.routes, last.solution.duals, max(node.proximal.weight, _WEIGHT_IN_A_CHILD))
        solution = last.solution.own_columns
        fractions = abs(solution - np.round(solution))
        for columns in (plant.setups, plant.setup.ravel(), plant.routes, plant.vehicles.ravel()):
            if fractions[columns].max() > _ROW_TOLERANCE:
                chosen = columns[[fractions[columns].argmax()]]
                return Fork(limits, chosen, solution[chosen], lower[chosen], upper[chosen], np.ones(1, bool), start)
        return None

    def _guess(self) -> _Start:
        rough = self._master.rough_columns()
        program = self._master.program
        limits = program.lower, program.upper
        centre = np.zeros(self._lp.size)
        solved = self._lp.solve(rough, limits, centre, _WEIGHT_FOR_GUESS, _PRECISION_OF_GUESS, self._run.deadline)
        return _Start(rough.only([]), solved.duals, _FIRST_WEIGHT)
