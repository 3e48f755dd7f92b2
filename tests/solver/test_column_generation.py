"""The loop, on covering LPs whose columns are all known, so that SciPy gives the optimum."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from routebound.common.deadline import Deadline
from routebound.solver.column_generation import Level, Priced, Stopping, generate_columns
from routebound.solver.lagrangian import Lagrangian
from routebound.solver.linear import LinearProgram
from routebound.solver.program import Program
from routebound.solver.sifting import Sifting
from routebound.solver.stabilisation import Smoothing

ROWS, COLUMNS = 12, 200
HEURISTIC, EXACT = "heuristic", "exact"
NEVER = Stopping(is_time_up=lambda: False)


def covering(seed):
    """Its first columns each cover one row, dearly."""
    rng = np.random.default_rng(seed)
    matrix = np.hstack([np.eye(ROWS), rng.random((ROWS, COLUMNS - ROWS)) < 0.25])
    costs = np.append(np.full(ROWS, 3.0), rng.uniform(1, 2, COLUMNS - ROWS))
    zeros = np.zeros(COLUMNS)
    program = Program(
        costs, zeros, zeros + 2, zeros > 0, sparse.csc_array(matrix), np.ones(ROWS), np.full(ROWS, np.inf)
    )
    return program, linprog(costs, -matrix, -np.ones(ROWS)).fun


class Covering:
    """The heuristic sees only the first half of the columns, and guesses a bound that is far too high."""

    def __init__(self, seed, efforts):
        self.program, self.optimum = covering(seed)
        self.lp = LinearProgram(self.program.restricted_to(np.arange(ROWS)), typical_cost=1)
        self.efforts = efforts

    def solve(self):
        return self.lp.solve(Deadline(60))

    def update(self, finished):
        for priced in finished.pricings:
            self.lp.add_columns(self.program.costs[priced.columns], np.inf, self.program.matrix[:, priced.columns])

    def levels(self, solution, previous):
        return [Level(effort) for effort in self.efforts]

    def price(self, solution, duals, effort):
        lagrangian = Lagrangian(self.program)
        best = np.argsort(lagrangian.reduced_costs(duals)[: COLUMNS if effort == EXACT else COLUMNS // 2])[:2]
        best = best[lagrangian.reduced_costs(solution.duals)[best] < -1e-9]
        bound = lagrangian.bound(duals, self.program.lower, self.program.upper) if effort == EXACT else 1e9
        return Priced(best, len(best), bound, is_exact=effort == EXACT)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("smoothing", [0, 0.8])
def test_it_reaches_the_optimum_and_no_bound_passes_it(seed, smoothing):
    lp, bounds = Covering(seed, [HEURISTIC, EXACT]), []
    outcome = generate_columns(lp, lp, NEVER, Smoothing(np.zeros(ROWS), 0, smoothing), bounds.append)
    assert outcome.is_finished
    assert outcome.last.solution.value == pytest.approx(lp.optimum) == outcome.best.bound
    assert bounds == sorted(bounds) and bounds[-1] <= lp.optimum + 1e-9


def test_heuristic_pricing_gives_no_bound():
    lp, bounds = Covering(0, [HEURISTIC]), []
    outcome = generate_columns(lp, lp, NEVER, on_bound=bounds.append)
    assert outcome.is_finished and outcome.best.bound == -np.inf and not bounds


def test_heuristic_pricing_cannot_finish_a_loop_that_needs_exact_pricing():
    lp = Covering(0, [HEURISTIC])
    outcome = generate_columns(lp, lp, Stopping(lambda: False, most_rounds=60, needs_exact_pricing=True))
    assert outcome.last.seems_converged and not outcome.is_finished


@pytest.mark.parametrize("rule", ["cutoff", "tolerance"])
def test_it_stops_early(rule):
    full, lp = Covering(1, [EXACT]), Covering(1, [EXACT])
    rules = {"cutoff": lambda: 0.3 * lp.optimum, "tolerance": lambda value: 0.7 * value}
    outcome = generate_columns(lp, lp, Stopping(lambda: False, **{rule: rules[rule]}))
    assert outcome.is_finished and outcome.best.bound >= 0.3 * lp.optimum
    assert outcome.last.number < generate_columns(full, full, NEVER).last.number


def test_it_does_nothing_once_time_is_up():
    lp = Covering(0, [EXACT])
    outcome = generate_columns(lp, lp, Stopping(lambda: True))
    assert outcome.last is None and not outcome.is_finished


@pytest.mark.parametrize("seed", range(3))
def test_sifting_solves_the_whole_lp(seed):
    program, optimum = covering(seed)
    working = np.arange(ROWS)
    lp = LinearProgram(program.restricted_to(working), typical_cost=1)
    rows = Lagrangian(program).rows
    sifting = Sifting(program, lp, working, Deadline(60), batch=5, negligible=lambda _: 1e-9, rows=rows)
    outcome = sifting.run()
    solution = sifting.in_all_columns(outcome.last.solution.solution)
    assert outcome.best.bound == pytest.approx(optimum) == program.value(solution)
    assert (program.matrix @ solution >= 1 - 1e-9).all()
