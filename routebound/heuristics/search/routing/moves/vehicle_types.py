"""Gives the vehicles of a trial the types that suit their days best."""

import numpy as np

from routebound.heuristics.search.routing.rules.accounts import day_cost, reprice_day
from routebound.heuristics.search.routing.rules.length import range_violation
from routebound.heuristics.search.routing.rules.load import load_violation, reprice_load
from routebound.heuristics.search.routing.rules.times import overtime_violation
from routebound.heuristics.search.routing.state.fleet import NONE, set_type
from routebound.heuristics.search.routing.state.records import State, no_site
from routebound.heuristics.search.tours import depot_of
from routebound.jit import inline, jit


@inline
def _can_take_over(state: State, vehicle: int, vehicle_type: int) -> bool:
    """Whether the type can drive the vehicle's day with no change to its depot or its timetable."""
    fleet, roster = state.data.fleet, state.plan.roster
    if fleet.timetable_group[vehicle_type] != fleet.timetable_group[roster.vehicle_type[vehicle]]:
        return False
    home = fleet.depot[vehicle_type]
    return bool(home == NONE or home == depot_of(state.plan.tours, roster.first_trip[vehicle]))


@jit
def _price_as(state: State, vehicle: int, vehicle_type: int, route: int, site: int) -> float:
    """The day's cost and those penalties that depend on the type, with the site's loads added to this route."""
    roster, penalties = state.plan.roster, state.penalties
    price = day_cost(state, vehicle, vehicle_type)
    if state.data.has_durations:
        price += penalties.overtime.weight[vehicle] * overtime_violation(state, vehicle_type, roster.minutes[vehicle])
    if state.data.has_range:
        price += penalties.range.weight[vehicle] * range_violation(state, vehicle_type, roster.travel[vehicle])
    trip = roster.first_trip[vehicle]
    while trip != NONE:
        added = site if trip == route else no_site(state)
        price += penalties.load.weight[trip] * load_violation(state, vehicle_type, trip, added)
        trip = roster.next_trip[trip]
    return price


@jit
def best_idle_type(state: State, vehicle: int, route: int, site: int) -> tuple[float, int]:
    """What it would save, with the site's loads added to this route; and the type, which may be the present one."""
    roster = state.plan.roster
    best = present = roster.vehicle_type[vehicle]
    least = present_price = np.inf
    for other in range(len(roster.idle)):
        if other != present and roster.idle[other] > 0 and _can_take_over(state, vehicle, other):
            # The present type is priced only once it has a rival.
            if present_price == np.inf:
                least = present_price = _price_as(state, vehicle, present, route, site)
            if day_cost(state, vehicle, other) < least:
                price = _price_as(state, vehicle, other, route, site)
                if price < least:
                    least, best = price, other
    saving = present_price - least if best != present else 0.0
    return saving, best


@jit
def _give_type(state: State, vehicle: int, vehicle_type: int) -> None:
    roster = state.plan.roster
    set_type(roster, vehicle, vehicle_type)
    trip = roster.first_trip[vehicle]
    while trip != NONE:
        reprice_load(state, trip)
        trip = roster.next_trip[trip]
    reprice_day(state, vehicle)


@jit
def take_best_type(state: State, vehicle: int) -> None:
    saving, vehicle_type = best_idle_type(state, vehicle, NONE, no_site(state))
    if saving > 0:
        _give_type(state, vehicle, vehicle_type)


@jit
def savings_in_types(state: State) -> float:
    """What the trial's vehicles would save if each had the best idle type."""
    roster = state.plan.roster
    saving = 0.0
    for entry in range(roster.touched_count):
        vehicle = roster.touched[entry]
        if roster.vehicle_type[vehicle] != NONE:
            saving += best_idle_type(state, vehicle, NONE, no_site(state))[0]
    return saving


@inline
def _price_of_pair(state: State, one: int, one_type: int, other: int, other_type: int) -> float:
    nothing = no_site(state)
    return _price_as(state, one, one_type, NONE, nothing) + _price_as(state, other, other_type, NONE, nothing)


@inline
def _swap_if_better(state: State, one: int, other: int) -> None:
    one_type, other_type = state.plan.roster.vehicle_type[one], state.plan.roster.vehicle_type[other]
    if other_type == NONE or one_type == other_type:
        return
    if _can_take_over(state, one, other_type) and _can_take_over(state, other, one_type):
        as_they_are = _price_of_pair(state, one, one_type, other, other_type)
        if _price_of_pair(state, one, other_type, other, one_type) < as_they_are:
            _give_type(state, one, other_type)
            _give_type(state, other, one_type)


@jit
def settle_types(state: State) -> None:
    """Each vehicle of the trial takes the best idle type, and swaps types with the others where that pays."""
    roster = state.plan.roster
    for entry in range(roster.touched_count):
        vehicle = roster.touched[entry]
        if roster.vehicle_type[vehicle] != NONE:
            take_best_type(state, vehicle)
            for earlier in range(entry):
                _swap_if_better(state, vehicle, roster.touched[earlier])
