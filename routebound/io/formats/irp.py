"""The inventory-routing files of the 12th DIMACS challenge."""

import numpy as np

from routebound.instances.prp import PRP, by_period, least_stocks
from routebound.instances.validation import require_demand_fits
from routebound.io.formats.lines import Cursor, mostly, numeric_shape, page, row, split_lines


def is_irp(text: str) -> bool:
    widths = numeric_shape(text)
    return widths[:2] == [4, 6] and mostly(widths[2:], 8)


def read_irp(text: str) -> PRP:
    cursor = Cursor(split_lines(text))
    header = cursor.line("the header").expect(4, "nodes, periods, capacity, vehicles")
    count, periods = header.size(0, "customers", beside=1), header.size(1, "periods")
    require_demand_fits(count, periods)
    supplier = cursor.line("the supplier").expect(6, "0, x, y, stock, supply, holding cost").expect_id(0)
    layout = "number, x, y, stock, max, min, demand, holding cost"
    rows = [cursor.line(f"customer {at}").expect(8, layout).expect_id(at) for at in range(1, count + 1)]
    cursor.expect_end(f"the {count} customers that the first line announces")
    return PRP(
        coordinates=[line.point(1) for line in (supplier, *rows)],
        rounding="nearest",
        demands=np.outer([line.number(6, "the demand") for line in rows], np.ones(periods)),
        capacity=header.number(2, "the vehicle capacity", positive=True),
        vehicles=header.whole(3, "the number of vehicles", positive=True),
        supply=supplier.number(4, "the supply"),
        production_capacity=0,
        holding_costs=[line.number(len(line.words) - 1, "the holding cost") for line in (supplier, *rows)],
        stock_limits=[np.inf, *(line.number(4, "the maximum level") for line in rows)],
        safety_stocks=[0, *(line.number(5, "the minimum level") for line in rows)],
        initial_stocks=[line.number(3, "the first stock") for line in (supplier, *rows)],
        limit_on_delivery=True,
    )


def write_irp(instance: PRP) -> str:
    assert instance.coordinates is not None
    points = instance.coordinates
    stocks = instance.initial_stocks[:, 0]
    demands = instance.demands[:, 0, 0]
    holding = by_period(instance, "holding_costs")[0, :, 0]
    least = least_stocks(instance)[0, :, 0]
    limits = np.nan_to_num(instance.stock_limits[:, 0], posinf=0)
    return page(
        [
            row(len(points), instance.periods, instance.capacity or 1, instance.vehicles or len(demands)),
            row(0, *points[0], stocks[0], by_period(instance, "supply")[0, 0], holding[0]),
            *(
                row(at, *points[at], stocks[at], limits[at], least[at], demands[at - 1], holding[at])
                for at in range(1, len(points))
            ),
        ]
    )
