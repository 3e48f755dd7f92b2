"""Archetti, Bertazzi, Paletta and Speranza's single-product PRP instances."""

import re

import numpy as np

from routebound.errors import InputError
from routebound.instances.prp import PRP
from routebound.instances.validation import require_demand_fits
from routebound.io.formats.lines import Cursor, Line, is_number, page, row, split_lines

_ONE_VEHICLE = 999999


def is_archetti(text: str) -> bool:
    return re.search(r"^[ \t]*(SUPPLIER_COORD|HORIZON\s*:)", text[:4096], re.I | re.M) is not None


def read_archetti(text: str) -> PRP:
    fields: dict[str, Line] = {}
    numeric = []
    for line in split_lines(text):
        key, colon, value = " ".join(line.words).partition(":")
        if is_number(line.words[0]):
            numeric.append(line)
        elif colon:
            fields[key.strip().upper()] = Line(line.position, value.split())
    for key in ("DIMENSION", "HORIZON", "VEHICLE CAPACITY", "FIXED TRANSPORTATION COST"):
        if key not in fields:
            raise InputError(f"the field {key} is missing")
    count, periods = fields["DIMENSION"].size(0, "customers", beside=1), fields["HORIZON"].size(0, "periods")
    require_demand_fits(count, periods)
    route_cost = fields["FIXED TRANSPORTATION COST"].number(0, "the fixed transportation cost")
    cursor = Cursor(numeric)
    plant = cursor.line("the plant").expect(7, "0, x, y, stock, holding, unit and setup cost").expect_id(0)
    layout = "number, x, y, stock, max, min, demand, holding cost"
    rows = [cursor.line(f"customer {at}").expect(8, layout).expect_id(at) for at in range(1, count + 1)]
    cursor.expect_end(f"the {count} customers that DIMENSION announces")
    for line in rows:
        if line.number(5, "the minimum level"):
            raise line.error("a minimum level other than 0 is not supported")
    return PRP(
        coordinates=[line.point(1) for line in (plant, *rows)],
        rounding="nearest",
        demands=np.outer([line.number(6, "the demand") for line in rows], np.ones(periods)),
        capacity=fields["VEHICLE CAPACITY"].number(0, "the vehicle capacity", positive=True),
        vehicles=1 if route_cost == _ONE_VEHICLE else None,
        route_cost=0 if route_cost == _ONE_VEHICLE else route_cost,
        unit_costs=plant.number(5, "the unit cost"),
        setup_costs=plant.number(6, "the setup cost"),
        holding_costs=[plant.number(4, "the holding cost"), *(line.number(7, "the holding cost") for line in rows)],
        stock_limits=[np.inf, *(line.number(4, "the maximum level") for line in rows)],
        initial_stocks=[line.number(3, "the first stock") for line in (plant, *rows)],
    )


def write_archetti(instance: PRP) -> str:
    assert instance.coordinates is not None
    points = instance.coordinates
    stocks = instance.initial_stocks[:, 0]
    holding = instance.holding_costs[:, 0]
    limits = np.nan_to_num(instance.stock_limits[:, 0], posinf=0)
    return page(
        [
            f"DIMENSION: {len(points)}",
            f"HORIZON: {instance.periods}",
            row("VEHICLE CAPACITY:", instance.capacity or 1),
            row("FIXED TRANSPORTATION COST:", _ONE_VEHICLE if instance.vehicles == 1 else instance.route_cost),
            "SUPPLIER_COORD",
            row(0, *points[0], stocks[0], holding[0], instance.unit_costs[0], instance.setup_costs[0]),
            "RETAILER_COORD",
            *(
                row(at, *points[at], stocks[at], limits[at], 0, instance.demands[at - 1, 0, 0], holding[at])
                for at in range(1, len(points))
            ),
        ]
    )
