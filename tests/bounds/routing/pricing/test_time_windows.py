"""On routes long enough for both halves of the labelling to matter, against the dynamic program over subsets."""

import numpy as np
import pytest

import routebound as rb
from routebound.bounds.routing.branch_and_price import closing
from routebound.bounds.routing.ladder import compute_bound
from routebound.bounds.routing.pricing import pricer
from routebound.bounds.subsets.proof import prove_by_subsets
from routebound.numeric.routing import RoutingProblem
from tests.bounds.cases import assert_all_below, claims
from tests.support.magnitudes import case_seeds


@pytest.mark.parametrize("seed", case_seeds(6))
def test_windows_with_types_and_compartments_are_priced_to_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(pricer, "_MANY_LABELS", 0)
    size, body = ((10, 1), "fixed") if seed % 3 == 0 else ((6, 2), ("tanks", "walls")[seed % 3 - 1])
    day = rb.generate.distribution(*size, compartments=body, windows=True, types=1 + seed % 2, seed=seed)
    instance = day.replace(demands=2 * day.demands)
    exact, _ = claims(instance, lambda run: prove_by_subsets(RoutingProblem.of(instance), run))
    ledger, claimed = claims(instance, lambda run: compute_bound(instance, run))
    assert exact.settled
    assert_all_below(exact.cost, claimed)
    assert ledger.cost == pytest.approx(exact.cost) == ledger.bound


@pytest.mark.parametrize("seed", case_seeds(9))
def test_waiting_and_ready_times_are_priced_exactly(seed, monkeypatch):
    monkeypatch.setattr(closing, "rows_of_a_false_route", lambda *_: [])
    rng, size = np.random.default_rng(seed), 9
    opens, hours = rng.uniform(20, 300, size), [{"max_minutes": 150}, {"hour_cost": 90}][seed % 2]
    instance = rb.MCVRP(
        coordinates=rng.uniform(0, 30, (size + 1, 2)),
        demands=rng.integers(1, 5, size),
        windows=[None, *((at + 25, at + 25 + rng.choice([10, 60, 200, 600])) for at in opens)],
        ready_times=rng.choice([0, 20, 90], size) * (opens > 120) if seed % 3 == 0 else None,
        stop_minutes=rng.choice([0, 10]),
        speed=60,
        fleet=[rb.Vehicle(capacities=[16], route_cost=30, **hours | ({"max_minutes": 200} if seed % 4 == 3 else {}))],
    )
    exact, _ = claims(instance, lambda run: prove_by_subsets(RoutingProblem.of(instance), run))
    ledger, claimed = claims(instance, lambda run: compute_bound(instance, run))
    assert exact.settled
    assert_all_below(exact.cost, claimed)
    assert ledger.cost == pytest.approx(exact.cost) == ledger.bound
