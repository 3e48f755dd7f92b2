"""The hot part of a run on long routes: the Metropolis rule over elementary moves.

They are far quicker than a ruin and its repair, so the routes' shapes form much sooner.
"""

import math

from routebound.heuristics.rng import below, uniform
from routebound.heuristics.search.cooling import Cooling
from routebound.heuristics.search.metric import flat_arcs
from routebound.heuristics.search.routing.acceptance import Annealing, mark_stale
from routebound.heuristics.search.routing.moves.exchanges import gap, next_to, saving_without, try_exchanges
from routebound.heuristics.search.routing.rules.accounts import reprice
from routebound.heuristics.search.routing.state.edges import lay_out
from routebound.heuristics.search.routing.state.records import State
from routebound.jit import Ints, inline, jit, unsigned
from routebound.jit.lanes import WIDTH, Lanes, find_all, load, lowest_bit, where_below

# An iteration takes about as long as one of `anneal`.
_SEEDS_AN_ITERATION = 5
# The way to a depot may pass close by, though the route's stops are far. So two partners are the ends of any routes.
_DEPOT_LANES = 2
_COOLING = Cooling(1.7, 0.11, quench=0)
# The weight of a squared excess, in spacings. It rises at the end, or ruin and repair would mend the excess roughly.
_CROWDING, _STIFFENING = 0.35, 10
# The rows of the scratch block: where each partner is, and the two sites beyond it; and the edges between them.
_NEAR, _BEYOND, _PAST, _GAPS = 0, 2, 4, 6


@inline
def _note_place(state: State, row: int, lane: int, site: int) -> None:
    points, node = state.data.metric.flat_points, state.plan.tours.node[site]
    state.plan.edges.scratch[row, lane], state.plan.edges.scratch[row + 1, lane] = points[node, 0], points[node, 1]


@inline
def _hops(state: State, row: int, site: int) -> Lanes:
    scratch, node = state.plan.edges.scratch, state.plan.tours.node[site]
    return flat_arcs(state.data.metric, load(scratch, row), load(scratch, row + 1), node)


@inline
def _promising(state: State, partners: Ints, seed: int, along: bool, onward: bool, limit: float) -> int:
    """A bit for each partner with which some move may add less travel than the limit."""
    tours, scratch = state.plan.tours, state.plan.edges.scratch
    if not state.data.metric.flat:
        return (1 << WIDTH) - 1
    links = tours.after if onward else tours.before
    for lane in range(WIDTH):
        near = unsigned(partners[lane])
        beyond = links[near]
        past = links[beyond]
        _note_place(state, _NEAR, lane, near)
        _note_place(state, _BEYOND, lane, beyond)
        _note_place(state, _PAST, lane, past)
        scratch[_GAPS, lane] = tours.edge[near if onward else beyond]
        scratch[_GAPS + 1, lane] = tours.edge[beyond if onward else past]
    joint = _hops(state, _NEAR, seed) - load(scratch, _GAPS)
    relocation = _hops(state, _BEYOND, seed) - saving_without(tours, seed)
    bridge = _hops(state, _BEYOND, next_to(tours, seed, not along)) - gap(tours, seed, not along)
    swap = _hops(state, _PAST, seed) - load(scratch, _GAPS + 1) + _hops(state, _BEYOND, next_to(tours, seed, along))
    least = joint + min(relocation, bridge + min(swap - gap(tours, seed, along), 0.0))
    return int(find_all(where_below(least, limit, 1.0, 0.0), 1.0))


def stir_at(annealing: Annealing, iterations: int, progress: float) -> None:
    state, data = annealing.state, annealing.state.data
    # Room for a stop is worth about its share of a round trip.
    state.penalties.worth = float(state.scope.remoteness.mean()) / data.stops_per_load
    state.penalties.crowding = data.spacing * _CROWDING * _STIFFENING ** (progress**3)
    stir(annealing, iterations, data.spacing * _COOLING.temperature(progress))


@jit
def stir(annealing: Annealing, iterations: int, temperature: float) -> None:
    state, tours, rng, seeds = annealing.state, annealing.state.plan.tours, annealing.state.rng, annealing.seeds
    neighbours, partners = state.data.neighbours, annealing.scratch
    for _ in range(iterations * _SEEDS_AN_ITERATION):
        seeds.position = seeds.position + 1 if seeds.position + 1 < len(seeds.customers) else 0
        seed, limit = seeds.customers[seeds.position], -temperature * math.log(1 - uniform(rng))
        sides = below(rng, 4)
        onward = sides & 1 > 0
        along = sides > 1 if tours.metric.symmetric else onward
        for lane in range(WIDTH - _DEPOT_LANES):
            partners[lane] = neighbours[seed, lane]
        for lane in range(WIDTH - _DEPOT_LANES, WIDTH):
            partners[lane] = tours.first_anchor + below(rng, state.plan.route_count)
        lanes = _promising(state, partners, seed, along, onward, limit)
        # The partners take turns at coming first.
        turn = below(rng, WIDTH)
        lanes = (lanes >> turn | lanes << (WIDTH - turn)) & ((1 << WIDTH) - 1)
        while lanes:
            near, lanes = unsigned(partners[(lowest_bit(lanes) + turn) % WIDTH]), lanes & (lanes - 1)
            if tours.size[tours.route[near]] and try_exchanges(state, seed, along, near, onward, limit):
                break
    for route in range(state.plan.route_count):
        reprice(state, route)
        lay_out(state.plan.edges, route)
        mark_stale(annealing, route)
