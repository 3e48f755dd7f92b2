"""The q-routes of each vehicle type, with its own capacity and costs, on a scale that the instance's size allows."""

from typing import NamedTuple

import numpy as np

from routebound.bounds.routing.ascent.q_routes import find_rates, new_q_routes
from routebound.bounds.routing.ascent.stop_options import Weights, count_stop_options, stop_options, whole_weights
from routebound.bounds.routing.relaxation import with_costs, without_rules
from routebound.bounds.routing.relaxed_fleet import RelaxedFleet, order_fractions
from routebound.common.arrays import Array
from routebound.numeric.routing import RoutingProblem

# A state is a stop option with a weight so far. One type may have the usual number, or a capacity of the usual weight.
# Several types or depots get less each, by the square root of their number.
_USUAL_STATES = 300_000
_USUAL_WEIGHT = 210
_MOST_STATES = 7_000_000
_FINEST_SCALE = 2000
# A given matrix has no geometry by which to rule arcs out, so a bound tries every arc with every weight.
_MOST_STATE_ARCS = 3e9
# A capacity can exceed its scale, where many orders are rounded up to one. So it may pass the limits by these factors.
_SPARE_STATES = 2
_SPARE_STATE_ARCS = 3
# Of all types' matrices together.
_MOST_CELLS = 6000**2
# The share of a route limit takes shortest paths.
_MOST_CUSTOMERS_FOR_PATHS = 6000
# A typical cost is at most so many medians, since a huge entry may stand for a missing road.
_OUTLIER = 100


class Priced(NamedTuple):
    """By order: the least share of a trip's reduced cost, and how often the best trips deliver it."""

    costs: Array
    deliveries: Array
    trips: float


class TypePricer:
    """No arc costs more than `cap`."""

    def __init__(
        self, problem: RoutingProblem, fleet: RelaxedFleet, vehicle_type: int, weights: Weights, cap: float
    ) -> None:
        self.vehicle_type = vehicle_type
        self.vehicle = vehicle = fleet.vehicles[vehicle_type]
        self.trip_shares = weights.of_order / weights.capacity
        self._weights = weights
        self._cap = cap
        self._customer_of_order = problem.order_nodes - problem.depots
        network = vehicle.costs.network(problem)
        if network.given is not None:
            network = with_costs(network, np.minimum(network.matrix, cap))
        options = stop_options(problem, weights, vehicle.can_carry)
        self._options_by_orders = options.orders
        self._orders_by_options = options.orders.T.tocsr()
        self._routes = new_q_routes(network, problem.depots, weights, options)
        self._stop_costs = np.minimum(vehicle.costs.of_stops(problem)[problem.depots :], cap)
        self._trip_cost = min(vehicle.costs.per_trip, cap)
        depots = np.arange(problem.depots)[:, None]
        customers = np.arange(problem.depots, len(network))
        self._outward_legs = network.between(depots, customers)
        self._homeward_legs = network.between(customers, depots)
        self._option_rates = np.zeros((problem.depots, len(options.weight)))

    def typical_costs(self) -> tuple[Array, Array, Array]:
        """By order: an arc to a neighbour, the stop, and the order's share of a full trip straight there and back."""
        routes = self._routes
        nearest = np.minimum(routes.outward.near_costs, routes.homeward.near_costs)[:, :2]
        hops = _typical(nearest, self._cap).mean(axis=1)
        legs = np.minimum(self._outward_legs, self._homeward_legs)[self.vehicle.depots].min(axis=0)
        round_trips = 2 * _typical(legs, self._cap) + self._trip_cost
        customers = self._customer_of_order
        return hops[customers], self._stop_costs[customers], round_trips[customers] * self.trip_shares

    def price(self, depot: int, duals: Array, surcharge: float, served: Array, all_arcs: bool) -> Priced:
        """A trip earns the `duals` of its orders, and pays the `surcharge`. It is to deliver `served` of each."""
        routes = self._routes
        routes.stops.prize[:] = self._options_by_orders @ duals - self._stop_costs[routes.customer]
        half_trip = (self._trip_cost + surcharge) / 2
        routes.outward.legs[:] = self._outward_legs[depot] + half_trip
        routes.homeward.legs[:] = self._homeward_legs[depot] + half_trip
        routes.option_rate = self._option_rates[depot]
        routes.served[:] = served
        find_rates(routes, all_arcs)
        return Priced(routes.rate * self._weights.of_order, self._orders_by_options @ routes.counts, routes.trips)


def _typical(arcs: Array, cap: float) -> Array:
    """With the median in place of a missing road, from whose cost no dual should start."""
    is_road = arcs < cap
    median = np.median(arcs[is_road]) if is_road.any() else cap
    return np.where(is_road, np.minimum(arcs, _OUTLIER * median or np.inf), median)


def type_pricers(problem: RoutingProblem, fleet: RelaxedFleet, cap: float) -> list[TypePricer] | None:
    """One for each type that can carry something. None if they would take too much room or time."""
    useful = [at for at, vehicle in enumerate(fleet.vehicles) if vehicle.can_carry.any()]
    vehicles = [fleet.vehicles[at] for at in useful]
    options = count_stop_options(problem)
    cells = problem.customers**2 * np.isfinite(cap)
    if not vehicles or options > _USUAL_STATES or (len(vehicles) > 1 and len(vehicles) * cells > _MOST_CELLS):
        return None
    bases = sum(vehicle.depots.sum() for vehicle in vehicles)
    usual_scale = _USUAL_STATES / (options * len(vehicles) ** 0.5)
    least_scale = min(_USUAL_WEIGHT, _MOST_STATES / (options * len(vehicles))) / bases**0.5
    finest_scale = min(max(usual_scale, least_scale), _FINEST_SCALE, _MOST_STATE_ARCS / max(cells * len(vehicles), 1))
    by_route_limit = _route_limit_shares(problem)
    shares = [np.hstack([vehicle.shares, by_route_limit]) for vehicle in vehicles]
    weights = whole_weights(shares, [vehicle.can_carry for vehicle in vehicles], finest_scale)
    capacities = sum(each.capacity for each in weights)
    if capacities * options > _SPARE_STATES * _MOST_STATES or capacities * cells > _SPARE_STATE_ARCS * _MOST_STATE_ARCS:
        return None
    return [TypePricer(problem, fleet, at, each, cap) for at, each in zip(useful, weights, strict=True)]


def _route_limit_shares(problem: RoutingProblem) -> Array:
    """One more load by order, if a route limit leaves room for only so many stops; and otherwise no column."""
    if problem.customers > _MOST_CUSTOMERS_FOR_PATHS:
        return np.zeros((problem.orders, 0))
    plain = without_rules(problem)
    by_node = plain.vehicle_shares[:, len(plain.capacities) :]
    # A stop with only some of a customer's orders counts for less than it takes.
    return np.asarray(by_node[problem.order_nodes] * order_fractions(problem)[:, None])
