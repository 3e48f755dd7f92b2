"""Sets an annealer's penalty weights at the start of a run and as it goes, and reads them for the next."""

import numpy as np

from routebound.heuristics.search.routing.candidate import Candidate, Weights
from routebound.heuristics.search.routing.state.penalties import BY_ROUTE, BY_VEHICLE
from routebound.heuristics.search.routing.state.records import State

# In spacings, for each typical stop too many.
_LEAST_ROUTE_WEIGHT = 3.0
_LEAST_DEPOT_WEIGHT = 0.9
# As a multiple of the least weight of a route.
_FIRST_WEIGHT_FACTOR = 2
# Weights that are multiplied by this outweigh any saving.
_FORBIDDING_FACTOR = 1e6


class Weighting:
    def __init__(self, state: State) -> None:
        self._state = state
        self._least = _LEAST_ROUTE_WEIGHT * state.data.spacing
        names = BY_ROUTE + BY_VEHICLE if state.data.has_roster else BY_ROUTE
        self._limits = [getattr(state.penalties, name) for name in names]

    def reset(self, start: Candidate) -> None:
        """For a plan that is about to be loaded. If it has weights, each route takes those of its middle order."""
        penalties, data = self._state.penalties, self._state.data
        penalties.total = penalties.broken = 0
        first = _FIRST_WEIGHT_FACTOR * self._least
        for limit in self._limits:
            limit.violation[:] = 0
            limit.weight[:] = first
            limit.least_weight = self._least
        penalties.depot.violation[:] = 0
        penalties.depot.weight[:] = first * data.stops_per_load
        penalties.depot.least_weight = _LEAST_DEPOT_WEIGHT * data.spacing * data.stops_per_load
        if start.weights is not None:
            middles = [tour.orders[len(tour.orders) // 2] for tour in start.tours]
            for limit, by_order in zip(self._limits, start.weights.orders, strict=True):
                limit.weight[: len(middles)] = np.where(by_order[middles] > 0, by_order[middles], first)
            penalties.depot.weight[:] = start.weights.depots

    def scale_least_weights(self, factor: float) -> None:
        for limit in self._limits:
            limit.least_weight = factor * self._least

    def forbid_violations(self) -> None:
        penalties = self._state.penalties
        penalties.total *= _FORBIDDING_FACTOR
        for limit in (*self._limits, penalties.depot):
            limit.weight[:] *= _FORBIDDING_FACTOR

    def read(self) -> Weights:
        """By order, since routes and vehicles are numbered anew when a plan is loaded."""
        plan = self._state.plan
        routes = plan.tours.route[self._state.data.owner]
        vehicles = np.append(plan.roster.vehicle, 0)[routes]
        holders = [routes] * len(BY_ROUTE) + [vehicles] * len(BY_VEHICLE)
        weights = np.array([limit.weight[holder] for limit, holder in zip(self._limits, holders, strict=False)])
        is_served = routes != plan.tours.nowhere
        return Weights(weights * is_served, self._state.penalties.depot.weight.copy())
