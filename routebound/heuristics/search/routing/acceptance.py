"""Ends a trial: keeps or undoes the change, and remembers the best plan."""

import numpy as np

from routebound.heuristics.search.routing.archive import Archive, archive_day
from routebound.heuristics.search.routing.rules.accounts import reprice, reprice_day
from routebound.heuristics.search.routing.rules.depots import load_depot
from routebound.heuristics.search.routing.state.edges import lay_out
from routebound.heuristics.search.routing.state.fleet import restore_days, type_of
from routebound.heuristics.search.routing.state.records import State, gather_loads, objective
from routebound.heuristics.search.routing.state.seeds import Seeds
from routebound.heuristics.search.tours import commit, depot_of, rollback, splice_in, splice_out
from routebound.jit import Flags, Ints, Links, Record, inline, jit

# The plan's cost, its penalties and its number of routes.
Totals = tuple[float, float, int]


class Annealing(Record):
    """The best feasible plan is kept as rings too, and only its `stale` routes are copied again."""

    state: State
    archive: Archive
    seeds: Seeds
    # The customers that a first plan has yet to place, the next one last.
    waiting: Links
    scratch: Ints
    best_after: Links
    best_depot: Links
    best_order_site: Links
    best_type: Ints
    best_next_trip: Ints
    is_stale: Flags
    stale: Links
    has_depot_choice: bool = False
    stops: int = 0
    waiting_count: int = 0
    is_stuck: bool = False
    stale_count: int = 0
    best_cost: float = np.inf
    archive_below: float = 0.0
    offset: float = 0.0
    adapting_period: int = 1
    until_adapting: int = 0


@inline
def mark_stale(annealing: Annealing, route: int) -> None:
    if not annealing.is_stale[route]:
        annealing.is_stale[route], annealing.stale[annealing.stale_count] = True, route
        annealing.stale_count += 1


@jit
def keep_if_best(annealing: Annealing) -> None:
    state, tours = annealing.state, annealing.state.plan.tours
    if state.plan.cost >= annealing.best_cost * (1 - 1e-12) or state.penalties.broken:
        return
    for entry in range(annealing.stale_count):
        route = annealing.stale[entry]
        annealing.is_stale[route], annealing.best_depot[route] = False, depot_of(tours, route)
        if state.data.has_roster:
            annealing.best_type[route] = type_of(state.plan.roster, route)
            annealing.best_next_trip[route] = state.plan.roster.next_trip[route]
        site = tours.first_anchor + route
        for _ in range(tours.size[route] + 1):
            annealing.best_after[site], site = tours.after[site], tours.after[site]
            if state.scope.splits and site < tours.first_anchor:
                customer = state.data.owner[site]
                for order in range(customer, customer + state.data.order_count[customer]):
                    annealing.best_order_site[order] = state.plan.order_site[order]
    annealing.best_cost, annealing.stale_count = state.plan.cost, 0


@jit
def _accept(annealing: Annealing, changed: bool) -> None:
    state, tours = annealing.state, annealing.state.plan.tours
    for entry in range(state.trial.taken_count):
        splice_out(tours, state.trial.taken[entry])
        if state.data.has_optional_customers:
            state.plan.edges.place[state.trial.taken[entry]] = 0
    for entry in range(state.trial.placed_count):
        splice_in(tours, state.trial.placed[entry], state.trial.placed_after[state.trial.placed[entry]])
    plan_cost = objective(state) + annealing.offset
    for entry in range(tours.touched_count):
        route = tours.touched[entry]
        lay_out(state.plan.edges, route)
        mark_stale(annealing, route)
        if changed and plan_cost < annealing.archive_below:
            archive_day(annealing.archive, state, route, plan_cost)
    commit(tours)
    keep_if_best(annealing)


@jit
def _undo(state: State, rewired: int) -> None:
    """The first `rewired` of the touched routes had their rings changed before the trial."""
    data, tours = state.data, state.plan.tours
    for entry in range(tours.touched_count if data.weighs_depots else 0):
        route = tours.touched[entry]
        load_depot(state, depot_of(tours, route), -tours.load[route, 0])
        load_depot(state, tours.former_depot[route], tours.former_load[route, 0])
    for position in range(state.trial.removed_count if state.scope.splits else 0):
        customer, differs = state.trial.removed[position], False
        for order in range(customer, customer + data.order_count[customer]):
            differs |= state.plan.order_site[order] != state.trial.former_order_site[order]
            state.plan.order_site[order] = state.trial.former_order_site[order]
        if differs:
            gather_loads(state, customer)
    touched = tours.touched_count
    rollback(tours)
    if data.has_roster:
        restore_days(state.plan.roster)
        for entry in range(state.plan.roster.touched_count):
            reprice_day(state, state.plan.roster.touched[entry])
    for entry in range(touched):
        reprice(state, tours.touched[entry])
    for entry in range(rewired):
        lay_out(state.plan.edges, tours.touched[entry])


@inline
def save_totals(state: State) -> Totals:
    return state.plan.cost, state.penalties.total, state.plan.routes_used


@inline
def end_trial(annealing: Annealing, accepted: bool, changed: bool, rewired: int, former: Totals) -> None:
    state = annealing.state
    if accepted:
        _accept(annealing, changed)
    else:
        _undo(state, rewired)
        state.plan.cost, state.penalties.total, state.plan.routes_used = former
    if state.data.has_roster:
        state.plan.roster.touched_count = 0
