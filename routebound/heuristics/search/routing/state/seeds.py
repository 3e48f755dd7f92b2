"""Where the next change is tried."""

from routebound.heuristics.rng import below, uniform
from routebound.heuristics.search.routing.state.penalties import day_violation, trip_violation
from routebound.heuristics.search.routing.state.records import State
from routebound.jit import Links, Record, inline, jit

# A large plan is numbered by location and swept, so that the data in use stay in the processor's cache.
LEAST_SWEPT, _WINDOW = 1500, 128
_MENDING_RATE = 0.3


class Seeds(Record):
    """If a run `mends`, it dwells on the routes to `mend`: those that broke a rule when the weights last adapted."""

    customers: Links
    mend: Links
    mends: bool = False
    mend_count: int = 0
    position: int = 0


@inline
def is_broken(state: State, route: int) -> bool:
    violation = trip_violation(state.penalties, route)
    if state.data.has_roster:
        violation += day_violation(state.penalties, state.plan.roster.vehicle[route])
    return bool(violation > 0)


@jit
def list_infeasible(seeds: Seeds, state: State) -> None:
    seeds.mend_count = 0
    for route in range(state.plan.route_count if seeds.mends else 0):
        if state.plan.tours.size[route] and is_broken(state, route):
            seeds.mend[seeds.mend_count] = route
            seeds.mend_count += 1


@jit
def _seed_to_mend(seeds: Seeds, state: State, otherwise: int) -> int:
    tours, entry = state.plan.tours, below(state.rng, seeds.mend_count)
    route = seeds.mend[entry]
    if not (tours.size[route] and is_broken(state, route)):
        seeds.mend_count -= 1
        seeds.mend[entry] = seeds.mend[seeds.mend_count]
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
        seed = seeds.customers[(seeds.position + below(state.rng, _WINDOW)) % count]
    return _seed_to_mend(seeds, state, seed) if seeds.mend_count and uniform(state.rng) < _MENDING_RATE else seed
