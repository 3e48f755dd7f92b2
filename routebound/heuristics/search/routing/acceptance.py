"""Ends a trial: keeps or undoes the change, and remembers the best plan."""

from typing import NamedTuple

import numpy as np

from routebound.heuristics.search.routing.archive import Archive, archive_day
from routebound.heuristics.search.routing.rules.accounts import reprice, reprice_day
from routebound.heuristics.search.routing.rules.depots import load_depot
from routebound.heuristics.search.routing.state.edges import lay_out
from routebound.heuristics.search.routing.state.fleet import restore_days, type_of
from routebound.heuristics.search.routing.state.records import State, gather_loads, objective
from routebound.heuristics.search.routing.state.seeds import Seeds
from routebound.heuristics.search.tours import commit, depot_of, rollback, splice_in, splice_out
from routebound.instances.tolerances import ROUNDING_NOISE
from routebound.jit import Flags, Ints, Links, Record, flags, inline, ints, jit
from routebound.jit.lanes import WIDTH


class Totals(NamedTuple):
    cost: float
    penalty: float
    routes_used: int


class Annealing(Record):
    """The state of a run."""

    state: State
    archive: Archive
    seeds: Seeds
    # The customers that a first plan has yet to place, the next one last.
    waiting: Links
    # Room for a list of sites.
    scratch: Ints
    # The best feasible plan, as rings. Only its `stale` routes, which have changed since, need to be copied again.
    best_after: Links
    best_depot: Links
    best_order_site: Links
    best_type: Ints
    best_next_trip: Ints
    is_stale: Flags
    stale: Links
    stale_count: int = 0
    best_cost: float = np.inf
    has_depot_choice: bool = False
    # The plan's stops and the customers on offer, at the start of the run.
    stops: int = 0
    waiting_count: int = 0
    # Whether a first plan has met a customer that it cannot place.
    is_stuck: bool = False
    archive_below: float = 0.0
    # What the whole plan costs besides `state.plan.cost`: its depots, and the routes outside this run.
    offset: float = 0.0
    # In iterations.
    adapting_period: int = 1
    until_adapting: int = 0


def empty_annealing(state: State, archive: Archive) -> Annealing:
    sites, routes = state.plan.tours.first_anchor, state.plan.tours.nowhere
    return Annealing(
        state=state,
        archive=archive,
        seeds=Seeds(customers=ints(1), infeasible_routes=ints(routes)),
        waiting=ints(0),
        # A move to another depot lists a route twice, and the Metropolis stage lists one partner for each lane.
        scratch=ints(2 * sites + WIDTH),
        best_after=ints(sites + routes),
        best_depot=ints(routes),
        best_order_site=ints(sites),
        best_type=ints(routes),
        best_next_trip=ints(routes),
        is_stale=flags(routes),
        stale=ints(routes),
    )


@inline
def mark_stale(annealing: Annealing, route: int) -> None:
    if not annealing.is_stale[route]:
        annealing.is_stale[route] = True
        annealing.stale[annealing.stale_count] = route
        annealing.stale_count += 1


@inline
def _copy_to_best(annealing: Annealing, route: int) -> None:
    state, tours = annealing.state, annealing.state.plan.tours
    annealing.best_depot[route] = depot_of(tours, route)
    if state.data.has_roster:
        annealing.best_type[route] = type_of(state.plan.roster, route)
        annealing.best_next_trip[route] = state.plan.roster.next_trip[route]
    site = tours.first_anchor + route
    for _ in range(tours.size[route] + 1):
        annealing.best_after[site] = tours.after[site]
        site = tours.after[site]
        if state.scope.splits and site < tours.first_anchor:
            customer = state.data.owner[site]
            for order in range(customer, customer + state.data.order_count[customer]):
                annealing.best_order_site[order] = state.plan.order_site[order]


@jit
def keep_if_best(annealing: Annealing) -> None:
    state = annealing.state
    if state.plan.cost >= annealing.best_cost * (1 - ROUNDING_NOISE) or state.penalties.broken:
        return
    for entry in range(annealing.stale_count):
        route = annealing.stale[entry]
        _copy_to_best(annealing, route)
        annealing.is_stale[route] = False
    annealing.stale_count = 0
    annealing.best_cost = state.plan.cost


@jit
def _accept(annealing: Annealing, cost_changed: bool) -> None:
    """Carry the trial's removals and insertions over to the rings."""
    state = annealing.state
    tours, trial = state.plan.tours, state.trial
    for entry in range(trial.taken_count):
        splice_out(tours, trial.taken[entry])
        if state.data.has_optional_customers:
            # It may stay on no route.
            state.plan.edges.place[trial.taken[entry]] = 0
    for entry in range(trial.placed_count):
        site = trial.placed[entry]
        splice_in(tours, site, trial.placed_after[site])
    plan_cost = objective(state) + annealing.offset
    for entry in range(tours.touched_count):
        route = tours.touched[entry]
        lay_out(state.plan.edges, route)
        mark_stale(annealing, route)
        if cost_changed and plan_cost < annealing.archive_below:
            archive_day(annealing.archive, state, route, plan_cost)
    commit(tours)
    keep_if_best(annealing)


@inline
def _restore_stops(state: State, customer: int) -> None:
    """Give each order back to the stop that dropped it before the trial."""
    order_site, former_order_site = state.plan.order_site, state.trial.former_order_site
    differs = False
    for order in range(customer, customer + state.data.order_count[customer]):
        differs |= order_site[order] != former_order_site[order]
        order_site[order] = former_order_site[order]
    if differs:
        gather_loads(state, customer)


@jit
def _undo(state: State, rewired: int) -> None:
    """The first `rewired` of the touched routes had their rings changed before the ruin."""
    data, tours, roster = state.data, state.plan.tours, state.plan.roster
    touched = tours.touched_count
    if data.has_depot_capacities:
        for entry in range(touched):
            route = tours.touched[entry]
            load_depot(state, depot_of(tours, route), -tours.load[route, 0])
            load_depot(state, tours.former_depot[route], tours.former_load[route, 0])
    if state.scope.splits:
        for entry in range(state.trial.removed_count):
            _restore_stops(state, state.trial.removed[entry])
    rollback(tours)
    if data.has_roster:
        restore_days(roster)
        for entry in range(roster.touched_count):
            reprice_day(state, roster.touched[entry])
    for entry in range(touched):
        reprice(state, tours.touched[entry])
    for entry in range(rewired):
        lay_out(state.plan.edges, tours.touched[entry])


@inline
def save_totals(state: State) -> Totals:
    return Totals(state.plan.cost, state.penalties.total, state.plan.routes_used)


@inline
def end_trial(annealing: Annealing, accepted: bool, cost_changed: bool, rewired: int, former: Totals) -> None:
    state = annealing.state
    if accepted:
        _accept(annealing, cost_changed)
    else:
        _undo(state, rewired)
        state.plan.cost = former.cost
        state.penalties.total = former.penalty
        state.plan.routes_used = former.routes_used
    if state.data.has_roster:
        state.plan.roster.touched_count = 0
