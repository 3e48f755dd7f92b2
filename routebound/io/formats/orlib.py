"""The OR-Library's vrpnc files, and Abdulkader, Gajpal and ElMekkawy's version with compartments."""

from collections.abc import Sequence

from routebound.instances.mcvrp import MCVRP
from routebound.instances.routing import RoutingInstance
from routebound.io.formats.lines import Cursor, mostly, numeric_shape, page, row, split_lines, unlimited_from

_NO_LIMIT = 999999


def is_orlib(text: str) -> bool:
    shape = numeric_shape(text)
    return shape[:2] == [4, 2] and mostly(shape[2:], 3)


def is_abdulkader(text: str) -> bool:
    header, *rows = numeric_shape(text) or [0]
    return header >= 7 and float(text.split(None, 1)[0]) == 0 and mostly(rows, header - 3)


def plain_capacities(instance: RoutingInstance) -> Sequence[float]:
    """For a format that knows one vehicle type. Reading the file back shows what else it would lose."""
    vehicle = instance.vehicle_types[0]
    return vehicle.capacities or [vehicle.capacity or 1] * len(instance.products)


def read_orlib(text: str) -> MCVRP:
    cursor = Cursor(split_lines(text))
    header = cursor.line("the header").expect(4, "customers, capacity, route limit, service time")
    count = header.size(0, "customers")
    depot = cursor.line("the depot").expect(2, "the depot's x and y")
    rows = [cursor.line(f"customer {number}").expect(3, "x, y, demand") for number in range(1, count + 1)]
    cursor.expect_end(f"the {count} customers of the header")
    return MCVRP(
        coordinates=[line.point(0) for line in (depot, *rows)],
        demands=[line.number(2, "the demand") for line in rows],
        visit_all=True,
        capacities=header.number(1, "the capacity", positive=True),
        route_limit=unlimited_from(header.number(2, "the route limit", positive=True), _NO_LIMIT),
        service_time=header.number(3, "the service time"),
    )


def read_abdulkader(text: str) -> MCVRP:
    cursor = Cursor(split_lines(text))
    header = cursor.line("the header")
    products = max(1, len(header.words) - 6)
    header.expect(products + 6, "0, x, y, the capacities, customers, route limit, service time").expect_id(0)
    count = header.size(products + 3, "customers")
    rows = [
        cursor.line(f"customer {number}").expect(products + 3, "number, x, y, demands").expect_id(number)
        for number in range(1, count + 1)
    ]
    cursor.expect_end(f"the {count} customers of the header")
    return MCVRP(
        coordinates=[line.point(1) for line in (header, *rows)],
        demands=[line.numbers(3, products, "a demand") for line in rows],
        visit_all=True,
        capacities=header.numbers(3, products, "a capacity", positive=True),
        route_limit=unlimited_from(header.number(products + 4, "the route limit", positive=True), _NO_LIMIT),
        service_time=header.number(products + 5, "the service time"),
    )


def write_orlib(instance: MCVRP) -> str:
    assert instance.coordinates is not None
    depot, *points = instance.coordinates
    header = row(len(points), plain_capacities(instance)[0], instance.route_limit or _NO_LIMIT, instance.service_time)
    rows = [row(*point, demands[0]) for point, demands in zip(points, instance.demands, strict=True)]
    return page([header, row(*depot), *rows])


def write_abdulkader(instance: MCVRP) -> str:
    assert instance.coordinates is not None
    depot, *points = instance.coordinates
    limits = (instance.route_limit or _NO_LIMIT, instance.service_time)
    rows = [row(at + 1, *point, *instance.demands[at]) for at, point in enumerate(points)]
    return page([row(0, *depot, *plain_capacities(instance), len(points), *limits), *rows])
