import routebound as rb
from routebound.heuristics.search.routing.state.neighbours import find_neighbours
from routebound.numeric.routing import RoutingProblem


def first_neighbour(**rules):
    instance = rb.MCVRP(coordinates=[(0, 9), (0, 0), (1, 0), (3, 0)], demands=[1, 1, 1], **rules)
    return find_neighbours(RoutingProblem.of(instance))[0, 0]


def test_the_nearest_customer_comes_first():
    assert first_neighbour(capacities=5) == 2


def test_one_whose_window_is_hours_away_comes_later():
    assert first_neighbour(capacities=5, windows=[None, (60, 70), (600, 610), (60, 90)]) == 3


def test_one_that_shares_no_vehicle_comes_later():
    fleet = [rb.Vehicle("van", capacities=5, barred=["2"]), rb.Vehicle("truck", capacities=5, barred=["1"])]
    assert first_neighbour(fleet=fleet) == 3
