"""A production routing problem as the paper's kernels read it."""

import numpy as np

from routebound.errors import InputError
from routebound.jit import Floats, Floats2, Floats3, Record
from routebound.numeric.production import ProductionProblem

_MOST_CUSTOMERS = 6500
# As a share of the median demand.
_NEGLIGIBLE_SHARE = 1e-10


class Plant(Record):
    """Arrays run node x period x product. `needed` and `room` bound what a customer has received so far.

    A plan's stock cost is `stock_offset`, plus each unit's holding cost from its arrival to the end.
    """

    costs: Floats2
    needed: Floats3
    room: Floats3
    holding_costs: Floats2
    unit_costs: Floats
    setup_costs: Floats
    production_times: Floats
    production_capacity: Floats
    first_stock: Floats
    stock_limit: Floats
    stock_offset: float
    capacity: float
    route_cost: float
    vehicles: int
    epsilon: float


def refuse_too_many_customers(problem: ProductionProblem) -> None:
    if problem.nodes > _MOST_CUSTOMERS + 1:
        raise InputError(
            f"the PRP's methods take up to {_MOST_CUSTOMERS:,} customers, but there are "
            f"{problem.nodes - 1:,}; divide the problem into regions"
        )


def negligible_quantity(problem: ProductionProblem) -> float:
    wanted = problem.demands if problem.demands.any() else problem.net_demands
    return _NEGLIGIBLE_SHARE * (float(np.median(wanted[wanted > 0])) if wanted.any() else 1.0)


def build_plant(problem: ProductionProblem) -> Plant:
    refuse_too_many_customers(problem)
    return Plant(
        costs=problem.network.matrix,
        needed=problem.needed,
        room=problem.room,
        holding_costs=problem.holding_costs,
        unit_costs=problem.unit_costs,
        setup_costs=problem.setup_costs,
        production_times=problem.production_times,
        production_capacity=problem.production_capacity,
        first_stock=problem.initial_stocks[0].copy(),
        stock_limit=problem.stock_limits[0],
        stock_offset=-float((problem.shortfall[1:].sum(axis=1) * problem.holding_costs[1:]).sum()),
        capacity=problem.capacity,
        route_cost=problem.route_cost,
        vehicles=problem.vehicles,
        epsilon=negligible_quantity(problem),
    )
