"""The three repairs of deliveries, and all six together (Section 4.7)."""

from routebound.heuristics.papers.prp.individual import (
    UNVISITED,
    Individual,
    deliver,
    drop_if_idle,
    ensure_stop,
    evaluate,
    update_shipments,
)
from routebound.heuristics.papers.prp.load_adjustment import adjust_loads, leeway, update_prices
from routebound.heuristics.papers.prp.lot_sizing import repair_capacity, repair_plant_shortage, repair_surplus
from routebound.jit import Flags, jit

REPAIRS = (
    "plant-capacity",
    "plant-shortage",
    "excess-production",
    "customer-shortage",
    "excess-deliveries",
    "customer-overflow",
)
PLANT_CAPACITY, PLANT_SHORTAGE, EXCESS_PRODUCTION, CUSTOMER_SHORTAGE, EXCESS_DELIVERIES, CUSTOMER_OVERFLOW = range(6)


@jit
def repair_customer_shortage(individual: Individual, customer: int, product: int) -> None:
    """(iv): bring late deliveries forward, onto the last stop if its stock allows, or else to a new stop."""
    plant = individual.plant
    periods = len(individual.delivered)
    received = 0.0
    last_stop = -1
    for period in range(periods):
        received += individual.delivered[period, customer, product]
        last_stop = period if individual.vehicle[period, customer] != UNVISITED else last_stop
        lacking = plant.needed[customer, period, product] - received
        if lacking <= plant.epsilon:
            continue
        if last_stop < 0 or leeway(individual, customer, product, period, last_stop) < lacking:
            ensure_stop(individual, period, customer, lacking)
            last_stop = period
        deliver(individual, last_stop, customer, product, lacking)
        received += lacking
        for later in range(period + 1, periods):
            late = min(lacking, individual.delivered[later, customer, product])
            if late > 0:
                deliver(individual, later, customer, product, -late)
                lacking -= late


@jit
def repair_excess_deliveries(individual: Individual, customer: int, product: int) -> None:
    """(v): take what is never consumed out of the last deliveries."""
    unmet = individual.plant.needed[customer, -1, product]
    for period in range(len(individual.delivered)):
        excess = individual.delivered[period, customer, product] - unmet
        if excess > individual.plant.epsilon:
            deliver(individual, period, customer, product, -excess)
        unmet = max(0.0, -excess)


@jit
def repair_customer_overflow(individual: Individual, customer: int, product: int) -> None:
    """(vi): postpone what does not fit to the next stop, or to a new one in the period that needs it."""
    plant = individual.plant
    periods = len(individual.delivered)
    received = 0.0
    for period in range(periods):
        received += individual.delivered[period, customer, product]
        excess = min(received - plant.room[customer, period, product], individual.delivered[period, customer, product])
        if excess <= plant.epsilon:
            continue
        deliver(individual, period, customer, product, -excess)
        received -= excess
        for later in range(period + 1, periods):
            if individual.vehicle[later, customer] != UNVISITED or plant.needed[customer, later, product] > received:
                ensure_stop(individual, later, customer, excess)
                deliver(individual, later, customer, product, excess)
                break


@jit
def repair_deliveries(individual: Individual, enabled: Flags) -> None:
    periods, nodes, products = individual.delivered.shape
    for customer in range(1, nodes):
        for product in range(products):
            if enabled[EXCESS_DELIVERIES]:
                repair_excess_deliveries(individual, customer, product)
            if enabled[CUSTOMER_OVERFLOW]:
                repair_customer_overflow(individual, customer, product)
            if enabled[CUSTOMER_SHORTAGE]:
                repair_customer_shortage(individual, customer, product)
        for period in range(periods):
            drop_if_idle(individual, period, customer)


@jit
def repair_production(individual: Individual, enabled: Flags) -> None:
    update_shipments(individual)
    for product in range(individual.delivered.shape[2]):
        if enabled[PLANT_SHORTAGE]:
            repair_plant_shortage(individual.lots, product)
        if enabled[EXCESS_PRODUCTION]:
            repair_surplus(individual.lots, product)
    if enabled[PLANT_CAPACITY]:
        repair_capacity(individual.lots)


def repair(individual: Individual, enabled: Flags) -> None:
    repair_deliveries(individual, enabled)
    update_prices(individual)
    adjust_loads(individual)
    repair_production(individual, enabled)
    evaluate(individual)
