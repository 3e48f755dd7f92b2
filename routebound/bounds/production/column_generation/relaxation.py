"""A node of the tree: rounds of routes and central duals. It branches on setups, and then on numbers of routes."""

from typing import NamedTuple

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
from routebound.solver.lagrangian import ReducedCosts
from routebound.solver.pull import Pull

_FIRST_PULL, _PULL_IN_A_CHILD = 300.0, 3.0
# How far the master's solutions may be off.
_TOLERANCE = 0.05
# Rounds go on until what may yet be gained is this share of the gap, or of the second share of the bound.
_DOUBT, _WIDEST_GAP = 0.05, 0.03
_MOST_ROUNDS = 200


def bound_by_routes(problem: ProductionProblem, slices: Slices, run: Run) -> None:
    if PERIOD_COLUMNS.covers(problem.rules):
        branch_and_bound(RouteRelaxation(problem, slices, run), run, PERIOD_COLUMNS.name)


class _Start(NamedTuple):
    routes: Columns
    guess: Array
    pull: float


class RouteRelaxation:
    finds_plans = False

    def __init__(self, problem: ProductionProblem, slices: Slices, run: Run) -> None:
        self._master, self._pooled, self._run = Master(problem, slices), PooledLP(problem, run), run
        self._lp = CentralLP(self._master.program)
        self._known = KnownSchedule.of(problem, run.ledger)

    def known_solution(self) -> Array:
        assert self._known is not None
        return self._known.plant_solution

    def probe(self, limits: Limits, ceiling: Ceiling) -> float:
        return self._pooled.solve(limits)[0]

    def solve(self, limits: Limits, start: _Start | None, ceiling: Ceiling, lift: Lift) -> Fork | None:
        # The master always has a solution, so it would be slow to find that a node is empty.
        lift(bound := self.probe(limits, ceiling))
        if ceiling.prunes(bound):
            return None
        program, plant = self._master.program, self._master.plant
        lower, upper = limited(program.lower, program.upper, limits)
        solution, start = self._converge(start or self._guess(), lower, upper, ceiling, lift)
        if solution is None:
            return None
        fractions = abs(solution - np.round(solution))
        for columns in (plant.setups, plant.setup.ravel(), plant.routes, plant.vehicles.ravel()):
            if fractions[columns].max() > _TOLERANCE:
                at = columns[[fractions[columns].argmax()]]
                return Fork(limits, at, solution[at], lower[at], upper[at], at >= 0, start)
        return None

    def _guess(self) -> _Start:
        rough, program = self._master.rough_columns(), self._master.program
        guess = self._lp.solve(
            rough, (program.lower, program.upper), 0 * self._lp.floors, 0.01, 0.05, self._run.deadline
        )
        return _Start(rough.only([]), guess[1], _FIRST_PULL)

    def _converge(
        self, start: _Start, lower: Array, upper: Array, ceiling: Ceiling, lift: Lift
    ) -> tuple[Array | None, _Start]:
        """The solution, if it has come to one, and where to go on from."""
        master, run, routes, pull = self._master, self._run, start.routes, Pull(start.guess, start.pull, _TOLERANCE)
        best, precision = -np.inf, 0.01
        for _ in range(_MOST_ROUNDS):
            solution, central = self._lp.solve(
                routes, (lower, upper), pull.guess, pull.strength, precision, run.deadline
            )
            duals = master.lagrangian.rows.usable(self._lp.by_row(central))
            value = master.lagrangian.bound(duals, lower, upper)
            found, loss = master.price(duals)
            best = max(best, master.lagrangian.bound(duals, lower, upper, ReducedCosts(-loss, 0, 1)))
            lift(best * master.unit)
            gap = min(abs(ceiling.value / master.unit - value), _WIDEST_GAP * abs(value))
            pull.note(central)
            is_settled = pull.is_covered and value - best + 5 * pull.gain <= _DOUBT * gap
            if is_settled or ceiling.prunes(best * master.unit) or run.done:
                break
            pull.follow(central, loss, gap)
            kept = np.argsort(routes.costs - duals @ routes.entries)[: 200 + 3 * len(duals)]
            routes, precision = Columns.join([routes.only(kept), found]), max(0.1 * min(loss, gap), 0.01 * gap) + 1e-9
        start = _Start(routes, central, max(pull.strength, _PULL_IN_A_CHILD))
        return solution if pull.is_covered else None, start
