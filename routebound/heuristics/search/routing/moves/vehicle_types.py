"""Gives the vehicles of a trial the kinds that suit their days best."""

import numpy as np

from routebound.heuristics.search.routing.rules.accounts import day_cost, reprice_day
from routebound.heuristics.search.routing.rules.length import range_violation
from routebound.heuristics.search.routing.rules.load import load_violation, reprice_load
from routebound.heuristics.search.routing.rules.times import overtime_violation
from routebound.heuristics.search.routing.state.fleet import NONE, set_kind
from routebound.heuristics.search.routing.state.records import State, no_site
from routebound.heuristics.search.tours import depot_of
from routebound.jit import inline, jit


@inline
def _can_take_over(state: State, vehicle: int, kind: int) -> bool:
    """With no change to the depot or the timetable."""
    fleet, roster = state.data.fleet, state.plan.roster
    if fleet.hours[kind] != fleet.hours[roster.kind[vehicle]]:
        return False
    return bool(
        fleet.depot[kind] == NONE or fleet.depot[kind] == depot_of(state.plan.tours, roster.first_trip[vehicle])
    )


@jit
def _price_as(state: State, vehicle: int, kind: int, route: int, site: int) -> float:
    """The day's cost and those penalties that depend on the kind, with the site's loads added to this route."""
    roster, penalties, price = state.plan.roster, state.penalties, day_cost(state, vehicle, kind)
    if state.data.has_durations:
        price += penalties.overtime.weight[vehicle] * overtime_violation(state, kind, roster.minutes[vehicle])
    if state.data.has_range:
        price += penalties.range.weight[vehicle] * range_violation(state, kind, roster.travel[vehicle])
    trip = roster.first_trip[vehicle]
    while trip != NONE:
        more = site if trip == route else no_site(state)
        price += penalties.load.weight[trip] * load_violation(state, kind, trip, more)
        trip = roster.next_trip[trip]
    return price


@jit
def best_idle_kind(state: State, vehicle: int, route: int, site: int) -> tuple[float, int]:
    """What it would save, with the site's loads added to this route; and the kind, which may be the present one."""
    roster, present = state.plan.roster, state.plan.roster.kind[vehicle]
    least, own, best = np.inf, np.inf, present
    for kind in range(len(roster.idle)):
        if kind != present and roster.idle[kind] > 0 and _can_take_over(state, vehicle, kind):
            if own == np.inf:
                least = own = _price_as(state, vehicle, present, route, site)
            price = _price_as(state, vehicle, kind, route, site) if day_cost(state, vehicle, kind) < least else np.inf
            least, best = (price, kind) if price < least else (least, best)
    return own - least if best != present else 0.0, best


@jit
def _change_kind(state: State, vehicle: int, kind: int) -> None:
    roster = state.plan.roster
    set_kind(roster, vehicle, kind)
    trip = roster.first_trip[vehicle]
    while trip != NONE:
        reprice_load(state, trip)
        trip = roster.next_trip[trip]
    reprice_day(state, vehicle)


@jit
def take_best_kind(state: State, vehicle: int) -> None:
    saving, kind = best_idle_kind(state, vehicle, NONE, no_site(state))
    if saving > 0:
        _change_kind(state, vehicle, kind)


@jit
def savings_in_kinds(state: State) -> float:
    """What the trial's vehicles would save if each had the best idle kind."""
    roster, saving = state.plan.roster, 0.0
    for entry in range(roster.touched_count):
        if roster.kind[roster.touched[entry]] != NONE:
            saving += best_idle_kind(state, roster.touched[entry], NONE, no_site(state))[0]
    return saving


@inline
def _swap_if_better(state: State, one: int, other: int) -> None:
    a, b, nothing = state.plan.roster.kind[one], state.plan.roster.kind[other], no_site(state)
    if b != NONE and a != b and _can_take_over(state, one, b) and _can_take_over(state, other, a):
        kept = _price_as(state, one, a, NONE, nothing) + _price_as(state, other, b, NONE, nothing)
        if _price_as(state, one, b, NONE, nothing) + _price_as(state, other, a, NONE, nothing) < kept:
            _change_kind(state, one, b)
            _change_kind(state, other, a)


@jit
def settle_kinds(state: State) -> None:
    roster = state.plan.roster
    for entry in range(roster.touched_count):
        if roster.kind[roster.touched[entry]] != NONE:
            take_best_kind(state, roster.touched[entry])
            for earlier in range(entry):
                _swap_if_better(state, roster.touched[entry], roster.touched[earlier])
