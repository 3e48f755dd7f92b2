"""The kernel of the Metropolis stage: elementary moves, each accepted or not by the Metropolis rule.

They are far quicker than a ruin and its repair, so the shapes of long routes form much sooner. For each seed, the
moves with sixteen partners are screened at once by their travel, and only the promising ones are priced exactly.
"""

import math

from routebound.heuristics.rng import below, uniform
from routebound.heuristics.search.metric import flat_arcs
from routebound.heuristics.search.routing.acceptance import Annealing, mark_stale
from routebound.heuristics.search.routing.moves.exchanges import edge_beside, next_to, saving_without, try_exchanges
from routebound.heuristics.search.routing.rules.accounts import reprice
from routebound.heuristics.search.routing.state.edges import lay_out
from routebound.heuristics.search.routing.state.records import State
from routebound.jit import Ints, inline, jit, unsigned
from routebound.jit.lanes import WIDTH, Lanes, find_all, load, lowest_bit, where_below

# An iteration then takes about as long as one of `anneal`.
_SEEDS_PER_ITERATION = 5
# The way to a depot may pass close by, though the route's stops are far. So two partners are the ends of any routes.
_DEPOT_LANES = 2
_ALL_LANES = (1 << WIDTH) - 1
# The rows of the scratch block: x and y of each partner, of the site beyond it, and of the one past that; and the
# costs of the two edges between these three.
_NEAR, _BEYOND, _PAST, _EDGES = 0, 2, 4, 6


@inline
def _note_point(state: State, row: int, lane: int, site: int) -> None:
    points, scratch = state.data.metric.flat_points, state.plan.edges.scratch
    node = state.plan.tours.node[site]
    scratch[row, lane], scratch[row + 1, lane] = points[node, 0], points[node, 1]


@inline
def _hops(state: State, row: int, site: int) -> Lanes:
    """The costs between the site and the points noted in this row."""
    scratch = state.plan.edges.scratch
    return flat_arcs(state.data.metric, load(scratch, row), load(scratch, row + 1), state.plan.tours.node[site])


@inline
def _promising(state: State, partners: Ints, seed: int, along: bool, onward: bool, limit: float) -> int:
    """A bit for each partner with which some move of `try_exchanges` may add less travel than the limit."""
    tours, scratch = state.plan.tours, state.plan.edges.scratch
    if not state.data.metric.flat:
        return _ALL_LANES
    links = tours.after if onward else tours.before
    for lane in range(WIDTH):
        near = unsigned(partners[lane])
        beyond = links[near]
        past = links[beyond]
        _note_point(state, _NEAR, lane, near)
        _note_point(state, _BEYOND, lane, beyond)
        _note_point(state, _PAST, lane, past)
        scratch[_EDGES, lane] = tours.edge[near if onward else beyond]
        scratch[_EDGES + 1, lane] = tours.edge[beyond if onward else past]
    prior, rest = next_to(tours, seed, not along), next_to(tours, seed, along)
    at_near = _hops(state, _NEAR, seed) - load(scratch, _EDGES)
    at_prior = _hops(state, _BEYOND, prior) - edge_beside(tours, seed, not along)
    # What a relocation adds to the change at near, and what a swap adds to both.
    relocation = _hops(state, _BEYOND, seed) - saving_without(tours, seed)
    swap = _hops(state, _PAST, seed) - load(scratch, _EDGES + 1) + _hops(state, _BEYOND, rest)
    swap = swap - edge_beside(tours, seed, along)
    least = at_near + min(relocation, at_prior + min(swap, 0.0))
    return int(find_all(where_below(least, limit, 1.0, 0.0), 1.0))


@inline
def _move_around(state: State, seed: int, partners: Ints, temperature: float) -> None:
    """Makes at most one move."""
    tours, rng = state.plan.tours, state.rng
    limit = -temperature * math.log(1 - uniform(rng))
    two_coins = below(rng, 4)
    onward = two_coins & 1 > 0
    # Only symmetric costs allow a stretch to be turned round.
    along = two_coins > 1 if tours.metric.symmetric else onward
    for lane in range(WIDTH - _DEPOT_LANES):
        partners[lane] = state.data.neighbours[seed, lane]
    for lane in range(WIDTH - _DEPOT_LANES, WIDTH):
        partners[lane] = tours.first_anchor + below(rng, state.plan.route_count)
    lanes = _promising(state, partners, seed, along, onward, limit)
    # The bits are rotated, so that the partners take turns at coming first.
    turn = below(rng, WIDTH)
    lanes = (lanes >> turn | lanes << (WIDTH - turn)) & _ALL_LANES
    while lanes:
        near = unsigned(partners[(lowest_bit(lanes) + turn) % WIDTH])
        if tours.size[tours.route[near]] and try_exchanges(state, seed, along, near, onward, limit):
            return
        lanes &= lanes - 1


@jit
def metropolis_moves(annealing: Annealing, iterations: int, temperature: float) -> None:
    state, seeds = annealing.state, annealing.seeds
    for _ in range(iterations * _SEEDS_PER_ITERATION):
        seeds.position = seeds.position + 1 if seeds.position + 1 < len(seeds.customers) else 0
        _move_around(state, seeds.customers[seeds.position], annealing.scratch, temperature)
    # The moves keep only the rings and their totals.
    for route in range(state.plan.route_count):
        reprice(state, route)
        lay_out(state.plan.edges, route)
        mark_stale(annealing, route)
