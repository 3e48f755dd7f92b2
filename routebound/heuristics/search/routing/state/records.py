"""What the engine is changing: the plan, its penalties, and the change being tried. Each thread has its own."""

import numpy as np

from routebound.heuristics.rng import Rng
from routebound.heuristics.search.routing.state.compartments import Compartments, build_compartments
from routebound.heuristics.search.routing.state.data import Data
from routebound.heuristics.search.routing.state.edges import Edges, empty_edges
from routebound.heuristics.search.routing.state.fleet import NONE, Roster, empty_roster
from routebound.heuristics.search.routing.state.penalties import Penalties, empty_penalties
from routebound.heuristics.search.routing.state.timetable import Timetable, empty_timetable
from routebound.heuristics.search.tours import Tours, empty_tours
from routebound.jit import Flags, Floats, Floats2, Ints, Links, Record, flags, inline, ints, jit, unsigned
from routebound.jit.lanes import WIDTH, Singles2, blocks
from routebound.numeric.routing import RoutingProblem


class Scope(Record):
    """What a run may use."""

    # By depot.
    depot_room: Floats
    depot_allowed: Flags
    # By order: its nearest allowed depot, and the cost of driving there and back.
    home: Ints
    round_trip: Floats
    # By customer: whether the run may serve it, if it is not served now.
    on_offer: Flags
    vehicles: int = 0
    splits: bool = False


class Plan(Record):
    tours: Tours
    edges: Edges
    roster: Roster
    # The stop that drops each order, and what each stop drops. A served customer's first site is in use.
    # The rows of `no_site` and `scratch_site` follow the sites'.
    order_site: Links
    site_loads: Floats2
    depot_load: Floats
    # Without the penalties and the depots' opening costs.
    cost: float = 0.0
    routes_used: int = 0
    # The routes from this one on have never been used.
    route_count: int = 0


class Trial(Record):
    """The change being tried."""

    # The customers to be inserted, and their ranks in the sequence of insertion.
    removed: Ints
    ranks: Singles2
    # The stops taken out; by site, the last trial that took it; and by order, the stop that dropped it.
    taken: Links
    taken_in: Ints
    former_order_site: Links
    # The stops put back, in order; by site, the stop that each follows and its route.
    placed: Links
    placed_after: Links
    placed_route: Links
    # By site, whose trip its cheapest new route would be: a vehicle's after some trip, or a new one's of some type.
    new_vehicle: Ints
    new_previous: Ints
    new_type: Ints
    times: Timetable
    compartments: Compartments
    # Working space, by customer.
    seen: Flags
    # A stop that may not go back to its route, if there is one.
    tabu_site: int = NONE
    removed_count: int = 0
    taken_count: int = 0
    placed_count: int = 0
    splits_at_random: bool = False


class State(Record):
    data: Data
    scope: Scope
    plan: Plan
    penalties: Penalties
    trial: Trial
    rng: Rng


def empty_state(problem: RoutingProblem, data: Data, rng: Rng) -> State:
    orders, columns = data.order_loads.shape
    routes = problem.vehicles
    tours = empty_tours(data.metric, data.order_nodes, routes, columns)
    scope = Scope(
        depot_room=np.zeros(data.depots),
        depot_allowed=flags(data.depots),
        home=ints(orders),
        round_trip=np.zeros(orders),
        on_offer=flags(orders),
    )
    plan = Plan(
        tours=tours,
        edges=empty_edges(tours),
        roster=empty_roster(len(problem.fleet), routes),
        order_site=data.owner.copy(),
        site_loads=np.pad(data.customer_loads, ((0, 2), (0, 0))),
        depot_load=np.zeros(data.depots),
    )
    trial = Trial(
        removed=ints(orders),
        ranks=blocks(orders // WIDTH + 1, np.float32),
        taken=ints(orders),
        taken_in=ints(orders + routes),
        former_order_site=ints(orders),
        placed=ints(orders),
        placed_after=ints(orders),
        placed_route=ints(orders),
        new_vehicle=ints(orders),
        new_previous=ints(orders),
        new_type=ints(orders),
        times=empty_timetable(problem.timing, problem.fleet, problem.network, plan.tours, plan.edges.first_block),
        compartments=build_compartments(problem, data.load_unit),
        seen=flags(orders),
    )
    penalties = empty_penalties(routes, data.depots)
    return State(data=data, scope=scope, plan=plan, penalties=penalties, trial=trial, rng=rng)


@inline
def objective(state: State) -> float:
    return state.plan.cost + state.penalties.total


@inline
def no_site(state: State) -> int:
    """A row of `site_loads` that is always zero."""
    return state.plan.tours.first_anchor


@inline
def scratch_site(state: State) -> int:
    """A row of `site_loads` in which a move may add up loads."""
    return unsigned(state.plan.tours.first_anchor + 1)


@inline
def clear_scratch_site(state: State) -> None:
    for column in range(state.plan.site_loads.shape[1]):
        state.plan.site_loads[scratch_site(state), column] = 0.0


@inline
def is_taken(state: State, site: int) -> bool:
    return bool(state.trial.taken_in[site] == state.plan.edges.trial)


@jit
def gather_loads(state: State, customer: int) -> None:
    """Bring the loads of a customer's stops in line with `order_site`."""
    data, plan = state.data, state.plan
    end = customer + data.order_count[customer]
    for column in range(data.order_loads.shape[1]):
        for site in range(customer, end):
            plan.site_loads[site, column] = 0.0
        for order in range(customer, end):
            plan.site_loads[plan.order_site[order], column] += data.order_loads[order, column]
