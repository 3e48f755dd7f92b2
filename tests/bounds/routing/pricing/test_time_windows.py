"""On routes long enough for both halves of the labelling to matter, against the dynamic program over subsets."""

import pytest

import routebound as rb
from routebound.bounds.routing.ladder import climb
from routebound.bounds.routing.pricing import pricer
from routebound.bounds.subsets.proof import prove_by_subsets
from routebound.instances.numeric.routing import RoutingProblem
from tests.bounds.cases import assert_all_below, claims
from tests.support.magnitudes import case_seeds


@pytest.mark.parametrize("seed", case_seeds(6))
def test_windows_with_types_and_compartments_are_priced_to_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(pricer, "_MANY_LABELS", 0)
    size, body = ((10, 1), "fixed") if seed % 3 == 0 else ((6, 2), ("tanks", "walls")[seed % 3 - 1])
    day = rb.generate.distribution(*size, compartments=body, windows=True, types=1 + seed % 2, seed=seed)
    instance = day.replace(demands=2 * day.demands, fleet=[kind.replace(max_minutes=None) for kind in day.fleet])
    exact, _ = claims(instance, lambda run: prove_by_subsets(RoutingProblem.of(instance), run))
    ledger, claimed = claims(instance, lambda run: climb(instance, run))
    assert exact.settled
    assert_all_below(exact.cost, claimed)
    assert ledger.cost == pytest.approx(exact.cost) == ledger.bound
