"""Lot sizing for given shipments and setups: what the plant pays, and by how much it breaks its limits."""

import numpy as np

from routebound.heuristics.plant import negligible_quantity
from routebound.jit import Flags2, Floats, Floats2, Ints, Record, flags, inline, jit
from routebound.numeric.production import ProductionProblem


class Lots(Record):
    # By period and product. `free_stock` is the initial stock and the supply so far.
    free_stock: Floats2
    least_stock: Floats2
    most_stock: Floats2
    holding_costs: Floats2
    unit_costs: Floats2
    setup_costs: Floats2
    setups: Flags2
    # By period.
    capacity: Floats
    # By product.
    unit_times: Floats
    setup_times: Floats
    # The products, those first that are dearest to hold for the capacity that they take.
    by_priority: Ints
    epsilon: float
    # Scratch space: what must have been made by the end of each period, and the stock if no more has.
    due: Floats2
    stock: Floats2
    # Scratch space, by product: what later periods need and could not make.
    backlog: Floats


def build_lots(problem: ProductionProblem) -> Lots:
    return Lots(
        free_stock=-problem.shortfall[0],
        least_stock=problem.least_stocks[0],
        most_stock=problem.most_stocks[0],
        holding_costs=problem.holding_costs_by_period[0],
        unit_costs=problem.unit_costs_by_period,
        setup_costs=problem.setup_costs_by_period,
        setups=flags(*problem.supply.shape),
        capacity=problem.production_capacity,
        unit_times=problem.production_times,
        setup_times=problem.setup_times,
        by_priority=np.argsort(-problem.holding_costs[0] / problem.production_times, kind="stable"),
        epsilon=negligible_quantity(problem),
        due=np.zeros_like(problem.supply),
        stock=np.zeros_like(problem.supply),
        backlog=np.zeros(problem.products),
    )


@inline
def _set_requirements(lots: Lots, shipped: Floats2) -> None:
    periods, products = shipped.shape
    for product in range(products):
        lots.backlog[product] = 0.0
        shipped_so_far = due = 0.0
        for period in range(periods):
            shipped_so_far += shipped[period, product]
            left = lots.free_stock[period, product] - shipped_so_far
            due = max(due, lots.least_stock[period, product] - left)
            lots.due[period, product] = due
            lots.stock[period, product] = left + due


@jit
def plant_cost(lots: Lots, shipped: Floats2) -> tuple[float, float]:
    """The cost and the violation, if each lot is made as late as the setups and the capacity allow.

    The violation counts the units that cannot be made in time, and those above the stock limits.
    """
    periods, products = shipped.shape
    cost = violation = 0.0
    _set_requirements(lots, shipped)
    for period in range(periods - 1, -1, -1):
        available = lots.capacity[period]
        for product in lots.by_priority:
            stock = lots.stock[period, product] + lots.backlog[product]
            cost += lots.holding_costs[period, product] * stock
            violation += max(0.0, stock - lots.most_stock[period, product])
            lots.backlog[product] += lots.due[period, product] - (lots.due[period - 1, product] if period else 0.0)
            if lots.setups[period, product]:
                lot = min(lots.backlog[product], (available - lots.setup_times[product]) / lots.unit_times[product])
                if lot > lots.epsilon:
                    cost += lots.unit_costs[period, product] * lot + lots.setup_costs[period, product]
                    lots.backlog[product] -= lot
                    available -= lots.setup_times[product] + lot * lots.unit_times[product]
    for product in range(products):
        violation += lots.backlog[product]
        cost += lots.unit_costs[0, product] * lots.backlog[product]
    return cost, violation
