"""The instant bound of the PRP."""

import numpy as np

from routebound.common.arrays import Array
from routebound.instances.tolerances import ROUNDING_MARGIN
from routebound.models.production.needs import round_trips, unavoidable_holding, visits_needed, whole_trips
from routebound.numeric.production import ProductionProblem, difference


def counting_bound(problem: ProductionProblem) -> float:
    """Unavoidable production and stocks, lots for one pooled stock, and the fewest, fullest trips."""
    trips = round_trips(problem)
    fewest_trips = whole_trips(problem, problem.needed[:, -1].sum())
    in_whole_vehicles = _shared_by_load(problem, trips) + problem.route_cost * fewest_trips
    fixed_costs = np.array([[vehicle.route_cost] for vehicle in problem.fleet])
    transport = max(in_whole_vehicles, _shared_by_load(problem, trips + fixed_costs)) + _cost_of_stops(problem)
    return float(cost_without_transport(problem) + transport)


def radial_cost(problem: ProductionProblem) -> float:
    """Of all driving and stopping, without the vehicles' fixed costs."""
    return _shared_by_load(problem, round_trips(problem)) + _cost_of_stops(problem)


def _shared_by_load(problem: ProductionProblem, trips: Array) -> float:
    """A route costs at least the trip to any of its stops, so also their average by load. `trips` is type x node."""
    loads = problem.needed[:, -1].sum(axis=1)
    capacities = np.array([[vehicle.shared_capacity] for vehicle in problem.fleet])
    return float((trips / capacities).min(axis=0)[loads > 0] @ loads[loads > 0])


def _cost_of_stops(problem: ProductionProblem) -> float:
    """The paid minutes of the fewest visits."""
    minute_cost = min(vehicle.minute_cost for vehicle in problem.fleet)
    if problem.timing is None or not minute_cost:
        return 0.0
    return float(minute_cost * problem.timing.stop_minutes @ visits_needed(problem, 0, problem.periods - 1))


def cost_without_transport(problem: ProductionProblem) -> float:
    """A bound on what any plan pays for production, setups and stocks."""
    wanted = problem.needed.sum(axis=0) + problem.least_stocks[0]
    net = difference(wanted, -problem.shortfall[0])
    made = np.maximum.accumulate(np.maximum(net, 0), axis=0)
    to_make = difference(made, np.pad(made[:-1], ((1, 0), (0, 0))))
    holding = problem.holding_costs.min(axis=0)
    stocks = unavoidable_holding(problem) + (problem.least_stocks[0] * problem.holding_costs_by_period[0]).sum()
    stocks += (made - net).sum(axis=0) @ holding
    return float(made[-1] @ problem.unit_costs + stocks + _lot_cost(problem, to_make, holding))


def _lot_cost(problem: ProductionProblem, to_make: Array, holding: Array) -> float:
    """Wagner and Whitin's recursion, for all products at once."""
    least = np.zeros((problem.periods + 1, problem.products))
    lots = np.zeros_like(to_make)
    held = np.zeros_like(to_make)
    for end in range(1, problem.periods + 1):
        lots[:end] += to_make[end - 1]
        held[:end] += np.outer(np.arange(end)[::-1], to_make[end - 1] * holding)
        least[end] = (least[:end] + held[:end] + problem.setup_costs * (lots[:end] > ROUNDING_MARGIN)).min(axis=0)
    return float(least[-1].sum())
