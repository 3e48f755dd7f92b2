"""Puts removed customers back, each at its cheapest place, whole or split over several routes."""

import numpy as np

from routebound.heuristics.rng import below, uniform
from routebound.heuristics.search.routing.moves.opening import NO_PLACE, cheapest_new_route, may_open_below
from routebound.heuristics.search.routing.moves.placing import best_place, put, second_best_place
from routebound.heuristics.search.routing.moves.sequence import next_customer, rank_customers
from routebound.heuristics.search.routing.moves.splitting import split_off
from routebound.heuristics.search.routing.moves.vehicle_types import savings_in_types, settle_types
from routebound.heuristics.search.routing.state.fleet import NONE
from routebound.heuristics.search.routing.state.records import State, objective
from routebound.jit import inline, jit

# How often a stop takes its second best place: SISR's blinks.
_BLINK_RATE = 0.01
# Greedy insertion never starts a route unless it must, although one more can be better. So this often the first
# customer gets a new route, and that often on a random vehicle type rather than the cheapest.
_NEW_ROUTE_RATE = 0.02
_RANDOM_TYPE_RATE = 0.5
# How often about this many customers are split at random, whether they fit whole or not.
_RANDOM_SPLIT_RATE = 0.03
_RANDOM_SPLITS = 2
# A stop that needs a missing road now may get a real one from the next. So this often a trial does not give up early:
# it may pass its threshold by so many spacings on the way.
_PATIENCE_RATE = 0.03
_ENDLESS = 1e15
# How often vehicles take smaller types before the insertions. One that does may find its former type gone.
_EARLY_SETTLING_RATE = 0.15
_EARLY_SETTLING_RATE_IF_AMPLE = 0.6
# Optional customers who are not worth a detour alone may be worth one together. So this often they get a random bonus,
# of up to so many spacings.
_BONUS_RATE = 0.5
_GREATEST_BONUS = 2.0
# What each customer that is still to be inserted is expected to add at least, in spacings.
_LEAST_DETOUR = 0.03


@inline
def _place_alone(state: State, site: int) -> int:
    if not state.data.has_roster:
        return ~state.scope.home[site]
    vehicle_type = below(state.rng, len(state.plan.roster.idle)) if uniform(state.rng) < _RANDOM_TYPE_RATE else NONE
    return cheapest_new_route(state, site, np.inf, vehicle_type)[1]


@inline
def _choose_place(state: State, site: int, limit: float, alone: bool, may_blink: bool) -> tuple[int, bool]:
    """A place below the limit, or NO_PLACE; and whether the stop has left some of its orders to the next site."""
    price, place = (0.0, _place_alone(state, site)) if alone else best_place(state, site, limit)
    if state.data.has_roster and state.trial.splits_at_random and not alone:
        # Such a split need not be cheaper than the whole stop.
        price = limit
    if state.scope.splits and price > 0:
        place_of_part = split_off(state, site, price)
        if place_of_part != NO_PLACE:
            return place_of_part, True
    if place >= 0 and uniform(state.rng) < _BLINK_RATE and may_blink:
        place = second_best_place(state, site, place, limit)
    return place, False


@inline
def _insert(state: State, customer: int, threshold: float, prize: float, alone: bool) -> bool:
    """Serve all the customer's orders, or leave it out if it has no place for less than its finite `prize`.

    Fails if the objective cannot stay below the threshold. With `alone`, the customer opens a route.
    """
    site = customer
    while True:
        limit = threshold - objective(state)
        may_be_left_out = state.data.has_optional_customers and site == customer and prize < np.inf
        if may_be_left_out:
            limit = min(limit, prize)
        place, has_more = _choose_place(state, site, limit, alone, threshold < np.inf)
        if place == NO_PLACE:
            if may_be_left_out:
                state.plan.cost += state.data.unserved_costs[customer]
            return may_be_left_out
        put(state, site, place)
        if not has_more:
            return True
        site += 1


@inline
def _opens_a_route(state: State) -> bool:
    if uniform(state.rng) >= _NEW_ROUTE_RATE:
        return False
    return (state.trial.removed_count > 1 or state.data.has_roster) and may_open_below(state, 0, np.inf)


@inline
def _later_savings_in_types(state: State) -> float:
    """Vehicles either take smaller types now and grow as they fill, or keep their room and may save this much later."""
    rate = _EARLY_SETTLING_RATE_IF_AMPLE if state.data.fleet.is_ample else _EARLY_SETTLING_RATE
    if uniform(state.rng) >= rate:
        return savings_in_types(state)
    settle_types(state)
    return 0.0


@inline
def _draw_allowances(state: State) -> tuple[float, float]:
    """By how much the objective may pass the threshold on the way, and the bonus for serving an optional customer."""
    data, rng = state.data, state.rng
    slack = _later_savings_in_types(state) if data.has_several_types else 0.0
    bonus = 0.0
    if data.has_optional_customers:
        bonus = _GREATEST_BONUS * data.spacing * uniform(rng)
        if uniform(rng) >= _BONUS_RATE:
            bonus = 0.0
    if data.misses_roads and uniform(rng) < _PATIENCE_RATE:
        slack = bonus = _ENDLESS * data.spacing
    return slack, bonus


@jit
def recreate(state: State, threshold: float) -> bool:
    """Says whether the objective ends below the threshold, and gives up as soon as that seems out of reach.

    With an infinite threshold it builds a first plan: it is purely greedy, and serves whomever it can.
    """
    data, rng = state.data, state.rng
    count = state.trial.removed_count
    rank_customers(state)
    opens_a_route = splits_at_random = False
    slack, bonus = 0.0, np.inf
    if threshold < np.inf:
        opens_a_route = _opens_a_route(state)
        slack, bonus = _draw_allowances(state)
        splits_at_random = data.has_roster and state.scope.splits and uniform(rng) < _RANDOM_SPLIT_RATE
    least_detour = 0.0 if data.has_optional_customers else _LEAST_DETOUR * data.spacing
    for position in range(count):
        customer = next_customer(state)
        prize = np.inf
        if data.has_optional_customers:
            # The first get the most, as those after them may share their detour.
            prize = data.unserved_costs[customer] + bonus * (1 - position / count)
        if data.has_roster:
            state.trial.splits_at_random = splits_at_random and uniform(rng) * count < _RANDOM_SPLITS
        still_to_come = least_detour * (count - position - 1)
        if not _insert(state, customer, threshold + slack - still_to_come, prize, opens_a_route and position == 0):
            return False
    if data.has_several_types:
        settle_types(state)
    return objective(state) < threshold
