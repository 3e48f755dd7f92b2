from itertools import product

import numpy as np
import pytest

import routebound as rb
from routebound.bounds.routing.cuts.clusters import clusters_of
from routebound.bounds.routing.cuts.cut_rows import CutRows
from routebound.bounds.routing.cuts.mixed_fleet import separate_fleet_cuts
from routebound.bounds.routing.route_table import RouteTable
from routebound.numeric.routing import RoutingProblem, Tour


def two_towns(demands, sizes):
    places = [(0, 0), *((50 * (at % 2) - 25, 40 + at) for at in range(len(demands)))]
    fleet = [rb.Vehicle(f"type {at}", capacities=[size]) for at, size in enumerate(sizes)]
    return RoutingProblem.of(rb.MCVRP(coordinates=places, demands=demands, fleet=fleet))


def test_the_last_clusters_are_the_towns_and_all_customers():
    last = {tuple(np.flatnonzero(members)) for members in clusters_of(two_towns([1] * 8, [9]))[-3:]}
    assert last == {(1, 3, 5, 7), (2, 4, 6, 8), tuple(range(1, 9))}


@pytest.mark.parametrize("scale", [1e-7, 1, 3e9])
@pytest.mark.parametrize("seed", range(8))
def test_a_cut_is_violated_and_holds_for_every_choice_of_vehicles_with_enough_room(seed, scale):
    rng = np.random.default_rng(seed)
    demands, sizes = rng.integers(1, 8, 12), np.array([8, *rng.integers(9, 30, 2)])
    problem = two_towns(scale * demands, scale * sizes)
    # Each town gets a little less than the room that it needs, in fractions of vehicles.
    tours = [Tour(0, list(range(town, 12, 2)), vehicle_type) for town in (0, 1) for vehicle_type in (0, 2)]
    weights = np.array([demands[tour.orders].sum() * 0.45 / sizes[tour.kind] for tour in tours])
    routes = RouteTable.of(tours)
    cuts = separate_fleet_cuts(problem, routes, weights, clusters_of(problem), 50)
    rows = CutRows(problem, cuts)
    assert cuts and (rows.entries(routes) @ weights < rows.needs).all()
    choices = np.array(list(product(range(12), repeat=3)))
    for cut in cuts:
        has_room = choices @ sizes >= demands[cut.members[1:]].sum()
        assert (choices[has_room] @ cut.weights >= cut.need - 1e-9).all()
