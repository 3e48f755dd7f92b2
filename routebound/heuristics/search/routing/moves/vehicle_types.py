"""Gives the vehicles of a trial the kinds that suit their days best."""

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
    """With no change to the depot or the timetable."""
    fleet, roster = state.data.fleet, state.plan.roster
    if fleet.hours[vehicle_type] != fleet.hours[roster.vehicle_type[vehicle]]:
        return False
    return bool(
        fleet.depot[vehicle_type] == NONE
        or fleet.depot[vehicle_type] == depot_of(state.plan.tours, roster.first_trip[vehicle])
    )


@jit
def _price_as(state: State, vehicle: int, vehicle_type: int, route: int, site: int) -> float:
    """The day's cost and those penalties that depend on the kind, with the site's loads added to this route."""
    roster, penalties, price = state.plan.roster, state.penalties, day_cost(state, vehicle, vehicle_type)
    if state.data.has_durations:
        price += penalties.overtime.weight[vehicle] * overtime_violation(state, vehicle_type, roster.minutes[vehicle])
    if state.data.has_range:
        price += penalties.range.weight[vehicle] * range_violation(state, vehicle_type, roster.travel[vehicle])
    trip = roster.first_trip[vehicle]
    while trip != NONE:
        more = site if trip == route else no_site(state)
        price += penalties.load.weight[trip] * load_violation(state, vehicle_type, trip, more)
        trip = roster.next_trip[trip]
    return price


@jit
def best_idle_type(state: State, vehicle: int, route: int, site: int) -> tuple[float, int]:
    """What it would save, with the site's loads added to this route; and the kind, which may be the present one."""
    roster, present = state.plan.roster, state.plan.roster.vehicle_type[vehicle]
    least, own, best = np.inf, np.inf, present
    for vehicle_type in range(len(roster.idle)):
        if vehicle_type != present and roster.idle[vehicle_type] > 0 and _can_take_over(state, vehicle, vehicle_type):
            if own == np.inf:
                least = own = _price_as(state, vehicle, present, route, site)
            price = (
                _price_as(state, vehicle, vehicle_type, route, site)
                if day_cost(state, vehicle, vehicle_type) < least
                else np.inf
            )
            least, best = (price, vehicle_type) if price < least else (least, best)
    return own - least if best != present else 0.0, best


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
    """What the trial's vehicles would save if each had the best idle kind."""
    roster, saving = state.plan.roster, 0.0
    for entry in range(roster.touched_count):
        if roster.vehicle_type[roster.touched[entry]] != NONE:
            saving += best_idle_type(state, roster.touched[entry], NONE, no_site(state))[0]
    return saving


@inline
def _swap_if_better(state: State, one: int, other: int) -> None:
    a, b, nothing = state.plan.roster.vehicle_type[one], state.plan.roster.vehicle_type[other], no_site(state)
    if b != NONE and a != b and _can_take_over(state, one, b) and _can_take_over(state, other, a):
        kept = _price_as(state, one, a, NONE, nothing) + _price_as(state, other, b, NONE, nothing)
        if _price_as(state, one, b, NONE, nothing) + _price_as(state, other, a, NONE, nothing) < kept:
            _give_type(state, one, b)
            _give_type(state, other, a)


@jit
def settle_types(state: State) -> None:
    roster = state.plan.roster
    for entry in range(roster.touched_count):
        if roster.vehicle_type[roster.touched[entry]] != NONE:
            take_best_type(state, roster.touched[entry])
            for earlier in range(entry):
                _swap_if_better(state, roster.touched[entry], roster.touched[earlier])
