"""A node of the tree: rounds of routes and central duals. It branches on setups, and then on numbers of routes."""

from typing import NamedTuple

import numpy as np

from routebound.bounds.production.column_generation.master import Master
from routebound.bounds.production.pooled import PooledLP
from routebound.bounds.production.slices import Slices
from routebound.bounds.production.tree import Fork, Limits, limited
from routebound.instances.numeric.production import ProductionProblem
from routebound.instances.validation import Array
from routebound.runtime.run import Run
from routebound.solver.central_lp import CentralLP, Columns
from routebound.solver.pull import Pull

SOURCE = "column generation"
_FIRST_PULL, _PULL_IN_A_CHILD = 300.0, 3.0
# How far the master's solutions may be off.
_TOLERANCE = 0.05
# Rounds go on until what may yet be gained is this share of the gap, or of the second share of the bound.
_DOUBT, _WIDEST_GAP = 0.05, 0.03
_MOST_ROUNDS = 200


class _Start(NamedTuple):
    routes: Columns
    guess: Array
    pull: float


class RouteRelaxation:
    finds_plans = False

    def __init__(self, problem: ProductionProblem, slices: Slices, run: Run) -> None:
        self._master, self._pooled, self._run = Master(problem, slices), PooledLP(problem, run), run
        self._lp = CentralLP(self._master.program)

    def probe(self, limits: Limits, ceiling: float) -> float:
        return self._pooled.solve(limits)[0]

    def explore(self, limits: Limits, ceiling: float, start: _Start | None) -> Fork | float:
        # The master always has a solution, so it would be slow to find that a node is empty.
        if (bound := self.probe(limits, ceiling)) >= ceiling:
            return bound
        program, plant = self._master.program, self._master.plant
        lower, upper = limited(program.lower, program.upper, limits)
        bound, solution, start = self._converge(start or self._guess(), lower, upper, ceiling, is_root=not limits)
        if solution is None:
            return bound
        fractions = abs(solution - np.round(solution))
        for columns in (plant.setups, plant.setup.ravel(), plant.routes, plant.vehicles.ravel()):
            if fractions[columns].max() > _TOLERANCE:
                at = columns[[fractions[columns].argmax()]]
                return Fork(bound, limits, at, solution[at], lower[at], upper[at], at >= 0, start)
        return bound

    def _guess(self) -> _Start:
        rough, program = self._master.rough_columns(), self._master.program
        guess = self._lp.solve(
            rough, (program.lower, program.upper), 0 * self._lp.floors, 0.01, 0.05, self._run.deadline
        )
        return _Start(rough.only([]), guess[1], _FIRST_PULL)

    def _converge(
        self, start: _Start, lower: Array, upper: Array, ceiling: float, is_root: bool
    ) -> tuple[float, Array | None, _Start]:
        """A bound; the solution, if it has come to one; and where to go on from."""
        master, run, routes, pull = self._master, self._run, start.routes, Pull(start.guess, start.pull, _TOLERANCE)
        best, precision = -np.inf, 0.01
        for _ in range(_MOST_ROUNDS):
            solution, central = self._lp.solve(
                routes, (lower, upper), pull.guess, pull.strength, precision, run.deadline
            )
            duals = master.lagrangian.usable(self._lp.by_row(central))
            value, (found, loss) = master.lagrangian.bound(duals, lower, upper), master.price(duals)
            best, gap = max(best, value - loss), min(abs(ceiling / master.unit - value), _WIDEST_GAP * abs(value))
            if is_root:
                run.ledger.raise_bound(min(best * master.unit, ceiling), SOURCE)
            pull.note(central)
            is_settled = pull.is_covered and value - best + 5 * pull.gain <= _DOUBT * gap
            if is_settled or best * master.unit >= ceiling or run.done:
                break
            pull.follow(central, loss, gap)
            kept = np.argsort(routes.costs - duals @ routes.entries)[: 200 + 3 * len(duals)]
            routes, precision = Columns.join([routes.only(kept), found]), max(0.1 * min(loss, gap), 0.01 * gap) + 1e-9
        start = _Start(routes, central, max(pull.strength, _PULL_IN_A_CHILD))
        return best * master.unit, solution if pull.is_covered else None, start
