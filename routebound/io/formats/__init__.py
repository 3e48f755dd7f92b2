"""The table of text formats for instances, and their detection."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from routebound.errors import InputError, unknown
from routebound.instances.base import Instance
from routebound.io.formats import archetti, irp, multiproduct, native, orlib, prodhon, prp, schneider, solomon, vrplib
from routebound.io.tables.sources import is_table


class Format(NamedTuple):
    problem: str | None
    matches: Callable[[str], bool]
    read: Callable[[str], Instance]
    write: Callable[[Any], str]
    needs_points: bool = True


# In the order of detection.
FORMATS = {
    "schneider": Format("lrp", schneider.is_schneider, schneider.read_schneider, schneider.write_schneider),
    "json": Format(None, native.is_native, native.read_native, native.write_native, False),
    "archetti": Format("prp", archetti.is_archetti, archetti.read_archetti, archetti.write_archetti),
    "multiproduct": Format(
        "prp", multiproduct.is_multiproduct, multiproduct.read_multiproduct, multiproduct.write_multiproduct, False
    ),
    "vrplib": Format(None, vrplib.is_vrplib, vrplib.read_vrplib, vrplib.write_vrplib, False),
    "solomon": Format("mcvrp", solomon.is_solomon, solomon.read_solomon, solomon.write_solomon),
    "prp": Format("prp", prp.is_prp, prp.read_prp, prp.write_prp),
    "irp": Format("prp", irp.is_irp, irp.read_irp, irp.write_irp),
    "orlib": Format("mcvrp", orlib.is_orlib, orlib.read_orlib, orlib.write_orlib),
    "abdulkader": Format("mcvrp", orlib.is_abdulkader, orlib.read_abdulkader, orlib.write_abdulkader),
    "prodhon": Format("lrp", prodhon.is_prodhon, prodhon.read_prodhon, prodhon.write_prodhon),
}
TABLES = "tables"
# These are known by the shape of their lines alone, which a table could imitate.
_BARE_NUMBERS = ("irp", "orlib", "abdulkader", "prodhon")
_ALIASES = {"vigo": "vrplib", "routebound": "json"}


def named(name: str) -> Format:
    known = _ALIASES.get(name.lower(), name.lower())
    if known not in FORMATS:
        raise unknown("format", name, [*FORMATS, *_ALIASES, TABLES])
    return FORMATS[known]


def detect(text: str) -> str:
    """The name of a text format, or TABLES for a CSV file."""
    if not text.strip():
        raise InputError("the file is empty")
    found = next((name for name, candidate in FORMATS.items() if candidate.matches(text)), None)
    if found in (None, *_BARE_NUMBERS) and is_table(text):
        return TABLES
    if found is not None:
        return found
    for name in _BARE_NUMBERS:
        # Their lines may be broken in more ways than their shape tells.
        with suppress(InputError):
            FORMATS[name].read(text)
            return name
    start = text.strip().split("\n", 1)[0]
    known = ", ".join(FORMATS)
    raise InputError(
        f"unknown layout: this is not in a known format ({known}), nor a table; it begins with {start!r:.50}"
    )
