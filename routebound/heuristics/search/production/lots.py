"""What the shipments cost at the plant, and by how much it fails to make or to store them."""

import numpy as np

from routebound.heuristics.plant import negligible_quantity
from routebound.jit import Flags2, Floats, Floats2, Ints, Record, flags, jit
from routebound.numeric.production import ProductionProblem


class Lots(Record):
    """By period and product. `free` is the first stock and the supply so far."""

    free: Floats2
    least_stock: Floats2
    most_stock: Floats2
    holding_costs: Floats2
    unit_costs: Floats2
    setup_costs: Floats2
    setups: Flags2
    capacity: Floats
    unit_times: Floats
    setup_times: Floats
    by_urgency: Ints
    epsilon: float
    # What must have been made by the end of a period, and the stock if no more has.
    due: Floats2
    stock: Floats2
    backlog: Floats


def build_lots(problem: ProductionProblem) -> Lots:
    return Lots(
        free=-problem.shortfall[0],
        least_stock=problem.least_stocks[0],
        most_stock=problem.most_stocks[0],
        holding_costs=problem.holding_costs_by_period[0],
        unit_costs=problem.unit_costs_by_period,
        setup_costs=problem.setup_costs_by_period,
        setups=flags(*problem.supply.shape),
        capacity=problem.production_capacity,
        unit_times=problem.production_times,
        setup_times=problem.setup_times,
        by_urgency=np.argsort(-problem.holding_costs[0] / problem.production_times, kind="stable"),
        epsilon=negligible_quantity(problem),
        due=np.zeros_like(problem.supply),
        stock=np.zeros_like(problem.supply),
        backlog=np.zeros(problem.products),
    )


@jit
def plant_cost(lots: Lots, shipped: Floats2) -> tuple[float, float]:
    """Of making each lot as late as the setups and the capacity allow; and by how much that fails."""
    (periods, products), cost, fault = shipped.shape, 0.0, 0.0
    for product in range(products):
        gone = due = lots.backlog[product] = 0.0
        for period in range(periods):
            gone += shipped[period, product]
            left = lots.free[period, product] - gone
            lots.due[period, product] = due = max(due, lots.least_stock[period, product] - left)
            lots.stock[period, product] = left + due
    for period in range(periods - 1, -1, -1):
        available = lots.capacity[period]
        for product in lots.by_urgency:
            stock = lots.stock[period, product] + lots.backlog[product]
            cost += lots.holding_costs[period, product] * stock
            fault += max(0.0, stock - lots.most_stock[period, product])
            lots.backlog[product] += lots.due[period, product] - (lots.due[period - 1, product] if period else 0.0)
            if lots.setups[period, product]:
                lot = min(lots.backlog[product], (available - lots.setup_times[product]) / lots.unit_times[product])
                if lot > lots.epsilon:
                    cost += lots.unit_costs[period, product] * lot + lots.setup_costs[period, product]
                    lots.backlog[product] -= lot
                    available -= lots.setup_times[product] + lot * lots.unit_times[product]
    for product in range(products):
        fault += lots.backlog[product]
        cost += lots.unit_costs[0, product] * lots.backlog[product]
    return cost, fault
