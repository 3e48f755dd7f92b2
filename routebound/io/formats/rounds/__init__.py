"""Plans as planners keep them: our own workbook or CSV file after editing, or a plain list of stops.

Times, tanks and distances are never read. An edit makes them stale, and the checker works them out anew.
"""

import logging
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

from routebound.common.files import decode
from routebound.errors import InputError
from routebound.instances.base import Instance
from routebound.instances.plan import Plan
from routebound.instances.prp import PRP
from routebound.instances.routing import RoutingInstance
from routebound.io.formats.rounds.copies import refuse_lost_edits
from routebound.io.formats.rounds.production import production_plan, read_production
from routebound.io.formats.rounds.routing import routing_plan
from routebound.io.formats.rounds.visits import Say, Visit, is_ours, lists_stops, read_visits, stops_sheet
from routebound.io.tables.sheet import Grid
from routebound.io.tables.sources import grid_from_text, is_workbook
from routebound.io.tables.words.headings import key
from routebound.io.tables.workbooks import grids_from_workbook


def holds_rounds(data: bytes) -> bool:
    """Whether a file with a plan is a workbook or a table, and neither JSON nor a .sol file."""
    if is_workbook(data):
        return True
    text = decode(data).content
    if re.match(r"\s*[{\[]", text) or re.search(r"^\s*route\s*#?\s*\d*\s*:", text, re.IGNORECASE | re.MULTILINE):
        return False
    return re.search(r"[,;|\t]", text) is not None


def read_rounds(data: bytes, instance: Instance | None, encoding: str | None = None) -> Plan:
    """What had to be assumed goes to the logger "routebound"."""
    if instance is None:
        raise InputError("a plan in a table can only be read together with its instance")
    text = None if is_workbook(data) else decode(data, encoding)
    notes = list(text.notes if text else ())
    grids = {"": grid_from_text(text.content)} if text else grids_from_workbook(data, notes)
    sheet = stops_sheet(_grid_of_stops(grids), instance)
    rounds = _in_rounds(list(read_visits(sheet, instance, notes.append)), notes.append)
    if not rounds and not is_ours(sheet):
        raise sheet.error("no plan found: there are no stops under the header")
    refuse_lost_edits(grids, sheet, rounds)
    if isinstance(instance, PRP):
        made = read_production(instance, _titled(grids, "production") or sheet.grid, notes.append)
        plan = production_plan(instance, rounds, made, notes.append)
    else:
        assert isinstance(instance, RoutingInstance)
        plan = routing_plan(instance, rounds, notes.append)
    for note in dict.fromkeys(notes):
        logging.getLogger("routebound").warning(note)
    return plan


def _titled(grids: Mapping[str, Grid], wanted: str) -> Grid | None:
    return next((grid for title, grid in grids.items() if key(title) == wanted), None)


def _grid_of_stops(grids: Mapping[str, Grid]) -> Grid:
    if own := _titled(grids, "stops"):
        return own
    lists = [grid for grid in grids.values() if lists_stops(grid)]
    if len(lists) > 1:
        raise InputError(f"{lists[0].place} and {lists[1].place} both list stops; name the one with the plan Stops")
    return lists[0] if lists else next(iter(grids.values()))


def _in_rounds(visits: Sequence[Visit], say: Say) -> list[list[Visit]]:
    """By period; by number if the routes have numbers, and else as they come; each in driving order."""
    by_route: defaultdict[tuple[int, str], list[Visit]] = defaultdict(list)
    for visit in visits:
        by_route[visit.period, visit.route.casefold()].append(visit)
    numbered = all(label.isdecimal() for _, label in by_route)
    keys = sorted(by_route, key=lambda route: (route[0], float(route[1]) if numbered else 0))
    rounds = [sorted(by_route[route], key=lambda visit: visit.order) for route in keys]
    if any(ordered != by_route[route] for ordered, route in zip(rounds, keys, strict=True)):
        say("The stops are taken in the order of their numbers, which is not that of the rows.")
    return rounds
