"""Production plans for given shipments: Wagner-Whitin, lot for lot, and the paper's three plant repairs."""

import numpy as np

from routebound.heuristics.plant import Plant
from routebound.jit import Floats, Floats2, Ints, Record, ints, jit


class Lots(Record):
    """`made` and `shipped` are period x product. The rest is working space."""

    plant: Plant
    made: Floats2
    shipped: Floats2
    required: Floats
    least_cost: Floats
    lot_start: Ints


def empty_lots(plant: Plant) -> Lots:
    periods, products = plant.needed.shape[1:]
    return Lots(
        plant=plant,
        made=np.zeros((periods, products)),
        shipped=np.zeros((periods, products)),
        required=np.zeros(periods),
        least_cost=np.zeros(periods + 1),
        lot_start=ints(periods + 1),
    )


@jit
def lot_for_lot(lots: Lots, product: int) -> None:
    stock = lots.plant.first_stock[product]
    for period in range(len(lots.made)):
        lacking = lots.shipped[period, product] - stock
        lots.made[period, product] = lacking if lacking > lots.plant.epsilon else 0.0
        stock = max(0.0, -lacking)


@jit
def wagner_whitin(lots: Lots, product: int, setup_cost: float) -> None:
    """The cheapest lots for one product, among those that would fit the plant on their own."""
    plant = lots.plant
    periods = len(lots.made)
    lot_for_lot(lots, product)
    for period in range(periods):
        lots.required[period] = lots.made[period, product]
        lots.made[period, product] = 0.0
    for end in range(1, periods + 1):
        lot = lots.required[end - 1]
        holding = 0.0
        fits = lot * plant.production_times[product] <= plant.production_capacity[end - 1]
        # A lot too large for its own period is left for the capacity repair, which takes a second setup.
        lots.least_cost[end] = lots.least_cost[end - 1] + setup_cost * (lot > 0) * (1 if fits else 2)
        lots.lot_start[end] = end - 1
        for start in range(end - 2, -1, -1):
            if lot > plant.stock_limit[product]:
                break
            holding += lot * plant.holding_costs[0, product]
            lot += lots.required[start]
            cost = lots.least_cost[start] + setup_cost + holding
            fits = lot * plant.production_times[product] <= plant.production_capacity[start]
            if fits and cost < lots.least_cost[end]:
                lots.least_cost[end] = cost
                lots.lot_start[end] = start
    end = periods
    while end > 0:
        for period in range(lots.lot_start[end], end):
            lots.made[lots.lot_start[end], product] += lots.required[period]
        end = lots.lot_start[end]


@jit
def plant_stock(lots: Lots, product: int, period: int) -> float:
    stock = lots.plant.first_stock[product]
    for earlier in range(period + 1):
        stock += lots.made[earlier, product] - lots.shipped[earlier, product]
    return stock


@jit
def _cut(lots: Lots, period: int, product: int, amount: float) -> float:
    """Make up to this much less, and say how much."""
    if lots.made[period, product] <= amount + lots.plant.epsilon:
        amount = lots.made[period, product]
    lots.made[period, product] -= amount
    return amount


@jit
def repair_capacity(lots: Lots) -> None:
    """(i): make the excess earlier, choosing the product for which that costs least."""
    plant = lots.plant
    periods, products = lots.made.shape
    for period in range(periods - 1, 0, -1):
        excess = -plant.production_capacity[period]
        for product in range(products):
            excess += lots.made[period, product] * plant.production_times[product]
        while excess > plant.epsilon:
            chosen = -1
            moved = 0.0
            least = np.inf
            for product in range(products):
                space = plant.stock_limit[product] - plant_stock(lots, product, period - 1)
                amount = min(lots.made[period, product], excess / plant.production_times[product], space)
                if amount > plant.epsilon:
                    setups = int(lots.made[period - 1, product] == 0) - int(amount == lots.made[period, product])
                    cost = plant.holding_costs[0, product] + plant.setup_costs[product] * setups / amount
                    if cost / plant.production_times[product] < least:
                        chosen = product
                        moved = amount
                        least = cost / plant.production_times[product]
            if chosen < 0:
                break
            lots.made[period - 1, chosen] += _cut(lots, period, chosen, moved)
            excess -= moved * plant.production_times[chosen]


@jit
def repair_plant_shortage(lots: Lots, product: int) -> None:
    """(ii): bring a late lot forward whole if it fits; otherwise add the least amount to an earlier lot."""
    plant = lots.plant
    periods = len(lots.made)
    stock = plant.first_stock[product]
    last_setup = -1
    for period in range(periods):
        stock += lots.made[period, product] - lots.shipped[period, product]
        last_setup = period if lots.made[period, product] > 0 else last_setup
        if stock >= -plant.epsilon:
            continue
        late = period + 1
        while late < periods - 1 and lots.made[late, product] == 0:
            late += 1
        amount = -stock
        if last_setup < 0 and late < periods:
            if lots.made[late, product] * plant.production_times[product] <= plant.production_capacity[period]:
                amount = max(amount, lots.made[late, product])
        last_setup = period if last_setup < 0 else last_setup
        lots.made[last_setup, product] += amount
        stock += amount
        for later in range(period + 1, periods):
            amount -= _cut(lots, later, product, max(amount, 0.0))


@jit
def repair_surplus(lots: Lots, product: int) -> None:
    """(iii): drop what is never shipped, and postpone what the plant cannot store."""
    plant = lots.plant
    periods = len(lots.made)
    surplus = plant_stock(lots, product, periods - 1)
    for period in range(periods - 1, -1, -1):
        if surplus > plant.epsilon:
            surplus -= _cut(lots, period, product, surplus)
    if plant.stock_limit[product] == np.inf:
        return
    for period in range(periods - 1):
        above = plant_stock(lots, product, period) - plant.stock_limit[product]
        if above > plant.epsilon:
            lots.made[period + 1, product] += _cut(lots, period, product, above)


@jit
def replan(lots: Lots) -> None:
    for product in range(lots.made.shape[1]):
        wagner_whitin(lots, product, lots.plant.setup_costs[product])
    repair_capacity(lots)


@jit
def production_cost(lots: Lots) -> tuple[float, int]:
    """Of making and storing at the plant, and the number of the plant's constraints that are violated."""
    plant = lots.plant
    periods, products = lots.made.shape
    cost = 0.0
    violations = 0
    for product in range(products):
        stock = plant.first_stock[product]
        for period in range(periods):
            made = lots.made[period, product]
            stock += made - lots.shipped[period, product]
            cost += plant.setup_costs[product] * (made > 0) + plant.unit_costs[product] * made
            cost += plant.holding_costs[0, product] * stock
            violations += not -2 * plant.epsilon <= stock <= plant.stock_limit[product] + 2 * plant.epsilon
    for period in range(periods):
        used = 0.0
        for product in range(products):
            used += lots.made[period, product] * plant.production_times[product]
        violations += used > plant.production_capacity[period] + 2 * plant.epsilon
    return cost, violations
