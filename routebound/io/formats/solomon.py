"""Solomon's layout for routing with time windows, which Gehring and Homberger's files share."""

import re
from itertools import dropwhile

import numpy as np

from routebound.errors import InputError
from routebound.instances.mcvrp import MCVRP
from routebound.instances.validation import require_within_limit
from routebound.io.formats.lines import Line, is_number, page, row, split_lines
from routebound.io.formats.orlib import plain_capacities

_COLUMNS = "number, x, y, demand, ready time, due date, service time"
_HEAD = re.compile(r"^[ \t]*VEHICLES?\s+NUMBER\b[\s\d:]*CAPACITY\b[^a-z]*CUST", re.IGNORECASE | re.MULTILINE)
# The head is sought within so many first characters.
_HEAD_LENGTH = 4096


def is_solomon(text: str) -> bool:
    return _HEAD.search(text[:_HEAD_LENGTH]) is not None


def _fleet_and_rows(text: str) -> tuple[Line, list[Line]]:
    """The two numbers in the head, as one line; and the rows of the table, the depot's first."""
    head = _HEAD.search(text[:_HEAD_LENGTH])
    if head is None:
        raise InputError("expected VEHICLE, with a NUMBER and a CAPACITY, and then CUSTOMER")
    first, last = (text.count("\n", 0, at) + 1 for at in head.span())
    lines = list(split_lines(text))
    head_words = [word for line in lines if first <= line.position < last for word in line.words]
    figures = [word for word in head_words if not word.rstrip(":").isalpha()]
    fleet = Line(last - 1, figures).expect(2, "the number of vehicles and their capacity")
    below_head = (line for line in lines if line.position > last)
    rows = list(dropwhile(lambda line: not is_number(line.words[0]), below_head))
    if len(rows) < 2:
        raise InputError(f"after line {last}: the depot and the customers are missing; is the file cut short?")
    return fleet, rows


def read_solomon(text: str) -> MCVRP:
    fleet, rows = _fleet_and_rows(text)
    require_within_limit("customers", len(rows) - 1)
    depot, *customers = rows
    for at, line in enumerate(rows, start=depot.whole(0, "the row's number")):
        line.expect(7, _COLUMNS).expect_id(at)
    if depot.number(3, "the demand") or depot.number(6, "the service time"):
        raise depot.error("the first row is the depot, which must have no demand and no service time")
    return MCVRP(
        coordinates=[line.point(1) for line in rows],
        rounding="tenths",
        demands=[line.number(3, "the demand") for line in customers],
        visit_all=True,
        capacities=fleet.number(1, "the capacity", positive=True),
        vehicles=fleet.whole(0, "the number of vehicles", positive=True),
        windows=[line.window(4) for line in rows],
        stop_minutes=[line.number(6, "the service time") for line in customers],
        notes=["Distances are cut to one decimal by default, as in the published optima of Solomon's set."],
    )


def write_solomon(instance: MCVRP) -> str:
    assert instance.coordinates is not None
    places = len(instance.coordinates)
    windows = np.tile([0, np.inf], (places, 1)) if instance.windows is None else instance.windows
    service = np.zeros(places - 1) if instance.stop_minutes is None else instance.stop_minutes
    table = np.column_stack(
        [instance.coordinates, np.append(0, instance.demands[:, 0]), windows, np.append(0, service)]
    )
    fleet = row(instance.vehicles or places - 1, plain_capacities(instance)[0])
    heading = "CUST NO.  XCOORD.  YCOORD.  DEMAND  READY TIME  DUE DATE  SERVICE TIME"
    name = " ".join(instance.name.split()) or "instance"
    head = [name, "", "VEHICLE", "NUMBER  CAPACITY", fleet, "", "CUSTOMER", heading, ""]
    return page([*head, *(row(at, *values) for at, values in enumerate(table))])
