"""Chooses the seed of each iteration: the customer around which the next change is tried."""

from routebound.heuristics.rng import below, uniform
from routebound.heuristics.search.routing.state.penalties import day_violation, trip_violation
from routebound.heuristics.search.routing.state.records import State
from routebound.jit import Links, Record, inline, jit

# From this many customers on, they are numbered by location, and seeds are drawn from a window that sweeps over them.
# The data in use then stay in the processor's cache.
LEAST_SWEPT = 1500
_SWEEP_WINDOW = 128
# While a run focuses on repairs, this share of the seeds lies on infeasible routes.
_REPAIR_RATE = 0.3


class Seeds(Record):
    customers: Links
    # If the run `focuses_on_repairs`: the routes that broke a rule when the weights last adapted.
    infeasible_routes: Links
    focuses_on_repairs: bool = False
    infeasible_count: int = 0
    # Of the sweep, in `customers`.
    position: int = 0


@inline
def _is_infeasible(state: State, route: int) -> bool:
    if not state.plan.tours.size[route]:
        return False
    violation = trip_violation(state.penalties, route)
    if state.data.has_roster:
        violation += day_violation(state.penalties, state.plan.roster.vehicle[route])
    return bool(violation > 0)


@jit
def list_infeasible(seeds: Seeds, state: State) -> None:
    seeds.infeasible_count = 0
    if not seeds.focuses_on_repairs:
        return
    for route in range(state.plan.route_count):
        if _is_infeasible(state, route):
            seeds.infeasible_routes[seeds.infeasible_count] = route
            seeds.infeasible_count += 1


@jit
def _seed_to_repair(seeds: Seeds, state: State, otherwise: int) -> int:
    """A random customer of a random listed route. If that route is feasible by now, it leaves the list instead."""
    tours = state.plan.tours
    entry = below(state.rng, seeds.infeasible_count)
    route = seeds.infeasible_routes[entry]
    if not _is_infeasible(state, route):
        seeds.infeasible_count -= 1
        seeds.infeasible_routes[entry] = seeds.infeasible_routes[seeds.infeasible_count]
        return otherwise
    site = tours.after[tours.first_anchor + route]
    for _ in range(below(state.rng, tours.size[route])):
        site = tours.after[site]
    return state.data.owner[site]


@inline
def next_seed(seeds: Seeds, state: State) -> int:
    count = len(seeds.customers)
    if count < LEAST_SWEPT:
        seed = seeds.customers[below(state.rng, count)]
    else:
        seeds.position = seeds.position + 1 if seeds.position < count else 0
        seed = seeds.customers[(seeds.position + below(state.rng, _SWEEP_WINDOW)) % count]
    if seeds.infeasible_count and uniform(state.rng) < _REPAIR_RATE:
        return _seed_to_repair(seeds, state, seed)
    return seed
