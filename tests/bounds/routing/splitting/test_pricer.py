from itertools import permutations

import numpy as np
import pytest

from routebound.bounds.routing.splitting import completions, pricer
from routebound.bounds.routing.splitting.master import Master
from routebound.bounds.routing.splitting.packing import least_loss, new_packer
from routebound.common.deadline import Deadline
from routebound.numeric.routing import RoutingProblem
from tests.bounds.routing.splitting.cases import many_products


def priced_case(seed):
    """Random duals, also of sets that routes must enter often or seldom; and the least reduced cost of any route."""
    problem, rng = RoutingProblem.of(many_products(seed, 6, 18)), np.random.default_rng(seed)
    master = Master(problem, 50.0)
    _, sets, guess = master.start(rng.uniform(1, 2) * (3 + problem.route_cost / 25))
    members = (rng.random((3, len(master.costs))) < 0.4) & sets.members[0]
    sets = sets.extended(members, [2, 1, -1], is_cut=False)
    duals = np.append(guess * rng.uniform(0, 2, len(guess)), rng.uniform(0, 0.3, 3))
    prices, packer, least = master.prices(duals, sets), new_packer(master.shares), 0
    packer.prizes[:], packer.bonus[:], packer.effort = prices.orders, prices.stops, 10**9
    customers, prize = range(1, len(master.costs)), prices.orders.sum(axis=1) + 2 * prices.stops
    for stops in (np.array(stops) for size in customers for stops in permutations(customers, size)):
        arcs = np.append(0, stops), np.append(stops, 0)
        if problem.network.matrix[arcs].sum() + problem.service_time * len(stops) <= problem.route_limit:
            least = min(least, prices.arcs[arcs].sum() - prize[stops].sum() + least_loss(packer, stops, 1e9))
    return master, sets, duals, least


@pytest.mark.parametrize("seed", range(16))
def test_exact_pricing_misses_no_route_and_every_pricing_states_true_costs(seed, monkeypatch):
    monkeypatch.setattr(completions, "_NEAR", 2 + seed % 5)
    monkeypatch.setattr(pricer, "_STEPS_PER_FILL", 0)
    master, sets, duals, truth = priced_case(seed)
    own = pricer.Pricer(master.problem, master.shares)
    for effort in (pricer.QUICK, pricer.CAREFUL, pricer.EXACT):
        routes, least, is_exact = own.price(master.prices(duals, sets), effort, Deadline(60))
        reduced = master.costs[routes.arcs].sum(axis=1) - master.entries(routes, sets) @ duals
        assert is_exact == (effort == pricer.EXACT)
        assert reduced.min(initial=0) == pytest.approx(least, abs=1e-9)
        assert ((master.dropped(routes) * master.shares).sum(axis=1) <= 1).all()
    assert least == pytest.approx(truth, abs=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_routes_too_long_for_the_search_are_still_bounded(seed, monkeypatch):
    monkeypatch.setattr(pricer, "MOST_STOPS", 2)
    master, sets, duals, truth = priced_case(seed)
    priced = pricer.Pricer(master.problem, master.shares).price(master.prices(duals, sets), pricer.EXACT, Deadline(60))
    assert priced.is_exact
    assert priced.least <= truth + 1e-9
