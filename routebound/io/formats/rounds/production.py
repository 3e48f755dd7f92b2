"""A list of stops and a table of production, as a plan for the PRP."""

from collections.abc import Sequence

from routebound.errors import InputError
from routebound.instances.plan import Period, Plan, Route, Stop
from routebound.instances.prp import PRP
from routebound.io.formats.rounds.assignment import named_vehicle, with_depots_and_vehicles
from routebound.io.formats.rounds.visits import Say, Visit, part, period_reader, trips
from routebound.io.tables.sheet import Grid, Sheet, having, lookup
from routebound.io.tables.words.headings import key


def read_production(instance: PRP, grid: Grid, say: Say) -> list[dict[str, float]]:
    if not any("made" in map(key, row) for row in grid.rows[:30]):
        if not instance.production_capacity.any():
            return [{} for _ in range(instance.periods)]
        raise InputError("the plan must also say what is made: add a sheet Production with Period, Product and Made")
    sheet = Sheet(grid, having(["made"]), "the columns Period, Product and Made")
    read_period = period_reader(sheet, instance, say)
    product_in = lookup(instance.products, "product")
    product, amount = sheet.require("Product"), sheet.require("Made")
    made: list[dict[str, float]] = [{} for _ in range(instance.periods)]
    period = None
    for row in part(sheet, "production"):
        period = read_period(row, period)
        name = instance.products[product_in(row, product)]
        if quantity := row.number(amount, 0):
            made[period - 1][name] = made[period - 1].get(name, 0) + quantity
    return made


def production_plan(
    instance: PRP, rounds: Sequence[Sequence[Visit]], made: Sequence[dict[str, float]], say: Say
) -> Plan:
    def stop(visit: Visit) -> Stop:
        drops = zip(instance.products, visit.drops or (), strict=False)
        return Stop(visit.place, quantities={name: drop for name, drop in drops if drop})

    routes: list[list[Route]] = [[] for _ in made]
    for visits in rounds:
        vehicle = named_vehicle(instance, visits)[1:]
        routes[visits[0].period - 1] += [
            Route(tuple(map(stop, trip)), None, *vehicle) for trip in trips(instance, visits)
        ]
    driven = (
        with_depots_and_vehicles(instance, day, range(len(day)), say) if instance.fleet else tuple(day)
        for day in routes
    )
    return Plan(periods=tuple(map(Period, made, driven)))
