"""The .prp layout of the single-product sets A (Type 1) and B (Type 2)."""

import re

import numpy as np

from routebound.instances.prp import PRP
from routebound.io.formats.lines import Cursor, Line, is_number, page, row, split_lines, unlimited_from

_NO_LIMIT = 1e10
_HEADER = ("Type", "n", "l", "u", "f", "C", "Q", "k")
_BOUDIA = (
    "Type 2 follows Boudia et al.: nothing is made in period 1, "
    "and stock at customers costs nothing, whatever the file's h says."
)


def is_prp(text: str) -> bool:
    return re.match(r"\s*type\s+\d", text, re.IGNORECASE) is not None


def read_prp(text: str) -> PRP:
    cursor = Cursor(split_lines(text.replace(":", " : ")))
    header: dict[str, Line] = {}
    while not is_number((line := cursor.line("the plant")).words[0]):
        key = line.words[0].lower()
        if key in header or key not in (*map(str.lower, _HEADER), "mc"):
            raise line.error(f"the field {line.words[0]!r:.30} is unknown or appears twice")
        header[key] = line.expect(2, "a name and a number")
    for key in _HEADER:
        if key.lower() not in header:
            raise line.error(f"the header has no field {key}")
    if (kind := header["type"].number(1, "the type")) not in (1, 2):
        raise header["type"].error("the type must be 1 or 2")
    count, periods = header["n"].size(1, "customers"), header["l"].size(1, "periods")
    places = [_place(line, 0), *(_place(cursor.line(f"customer {at}"), at) for at in range(1, count + 1))]
    if (line := cursor.line("the demands")).words not in (["d"], ["D"]):
        raise line.error(f"expected 'd' after the {count} customers that n announces")
    demands = [
        cursor.line(f"the demand of customer {at}").expect(1 + periods, "number, demands").expect_id(at)
        for at in range(1, count + 1)
    ]
    cursor.expect_end("the demands")
    output = np.full(periods, unlimited_from(header["c"].number(1, "the plant capacity"), _NO_LIMIT))
    holding = np.array([line.number(5, "the holding cost") for line in places])
    if kind == 2:
        output[0] = 0
        holding[1:] = 0
    vehicles = header["k"].whole(1, "the number of vehicles", positive=True)
    return PRP(
        coordinates=[line.point(1) for line in places],
        rounding="nearest",
        distance_cost=header["mc"].number(1, "mc", positive=True) if "mc" in header else 1,
        demands=[line.numbers(1, periods, "a demand") for line in demands],
        capacity=header["q"].number(1, "the vehicle capacity", positive=True),
        vehicles=vehicles if vehicles < _NO_LIMIT else None,
        production_capacity=output,
        unit_costs=header["u"].number(1, "the unit cost"),
        setup_costs=header["f"].number(1, "the setup cost"),
        holding_costs=holding,
        stock_limits=[unlimited_from(line.number(7, "the stock limit"), _NO_LIMIT) for line in places],
        initial_stocks=[line.number(9, "the first stock") for line in places],
        notes=[_BOUDIA] if kind == 2 else [],
    )


def _place(line: Line, number: int) -> Line:
    layout = "number x y : h cost L limit L0 stock"
    if [line.expect(10, layout).words[at].lower() for at in (3, 4, 6, 8)] != [":", "h", "l", "l0"]:
        raise line.error(f"expected {layout}")
    return line.expect_id(number)


def write_prp(instance: PRP) -> str:
    assert instance.coordinates is not None
    output = np.minimum(instance.production_capacity, _NO_LIMIT)
    values = (1 if output[0] == output[-1] else 2, len(instance.customers), instance.periods)
    values += (instance.unit_costs[0], instance.setup_costs[0], output[-1], instance.capacity or 1)  # type: ignore[assignment]
    lines = [row(*field) for field in zip(_HEADER, (*values, instance.vehicles or _NO_LIMIT), strict=True)]
    lines += [row("mc", instance.distance_cost)] * (instance.distance_cost != 1)
    for at, point in enumerate(instance.coordinates):
        holding = instance.holding_costs[at, 0]
        stock = instance.initial_stocks[at, 0]
        limit = min(instance.stock_limits[at, 0], _NO_LIMIT)
        lines.append(row(at, *point, ": h", holding, "L", limit, "L0", stock))
    return page([*lines, "d", *(row(at + 1, *demands[0]) for at, demands in enumerate(instance.demands))])
