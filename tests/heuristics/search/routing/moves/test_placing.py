import numpy as np
import pytest

import routebound as rb
from routebound.heuristics.search.routing.acceptance import end_trial, save_totals
from routebound.heuristics.search.routing.annealer import Annealer
from routebound.heuristics.search.routing.candidate import Candidate
from routebound.heuristics.search.routing.moves.placing import best_place, put
from routebound.heuristics.search.routing.moves.ruin import ruin
from routebound.heuristics.search.routing.state.data import build_data
from routebound.heuristics.search.routing.state.records import objective
from routebound.jit import jit
from routebound.numeric.network import Network
from routebound.numeric.routing import RoutingProblem
from tests.support import new_run


@jit
def promised_and_paid(annealing, seed):
    """For the first customer that a ruin has removed."""
    state, totals = annealing.state, save_totals(annealing.state)
    ruin(state, seed, annealing.stops, annealing.scratch)
    before, broken = objective(state), state.penalties.broken
    price, place = best_place(state, state.trial.removed[0], np.inf)
    put(state, state.trial.removed[0], place)
    paid, is_sound = objective(state) - before, broken + state.penalties.broken == 0
    end_trial(annealing, False, False, 0, totals)
    return price, paid, is_sound


@pytest.mark.parametrize("reloads", [False, True])
@pytest.mark.parametrize("matrix", [False, True])
def test_a_stop_that_keeps_the_rules_costs_what_its_place_was_priced_at(reloads, matrix):
    rng, day = np.random.default_rng(1), rb.generate.distribution(60, 1, windows=True, reloads=reloads)
    changes = {"speed": None, "durations": Network.of(day).matrix * 1.1} if matrix else {}
    van = day.vehicle_types[0].replace(hour_cost=45, distance_cost=1.3)
    instance = day.replace(
        fleet=[van], ready_times=rng.choice([0, 400, 420], 60).clip(0, day.windows[1:, 0] - 20), **changes
    )
    problem = RoutingProblem.of(instance)
    annealer = Annealer(problem, build_data(problem), 1)
    annealer.evaluate(Candidate(annealer.construct((0,), new_run(instance)), (0,)))
    outcomes = np.array([promised_and_paid(annealer._annealing, seed % 60) for seed in range(300)])
    promised, paid, _ = outcomes[outcomes[:, 2] == 1].T
    assert len(paid) > 200
    assert promised == pytest.approx(paid, abs=0.01)
