"""Which columns of the vehicles' tables are compartments, which a capacity, and which limits on a measure."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from routebound.io.tables.layout.book import Book
from routebound.io.tables.parts.fleet import Garage, VehicleTable
from routebound.io.tables.parts.measures import Measures
from routebound.io.tables.parts.orders import Orders
from routebound.io.tables.parts.places import Places
from routebound.io.tables.parts.quantities import strange_numbers
from routebound.io.tables.parts.tanks import holds_sizes
from routebound.io.tables.words.cells import is_number
from routebound.io.tables.words.headings import heading, key
from routebound.io.tables.words.units import unit_named

_OF_SIZE = {"capacity", "max", "compartment", "vehicle", "load", "quantity", "total", "count", "per", "unit"}


@dataclass
class Body:
    """The columns of a vehicle table that say what a vehicle holds."""

    compartments: dict[str, int]
    capacity: int | None = None
    limits: dict[str, int] = field(default_factory=dict)


def _subject(label: str) -> str:
    """A heading without its unit and without words such as "capacity" and "max"."""
    if label.endswith(" limit"):
        return label.removesuffix(" limit")
    words = re.sub(r"[(\[][^()\[\]]*[)\]]", " ", label).replace("_", " ").split()
    return " ".join(
        word
        for word in words
        if not unit_named(word) and not (heading(word).understood and heading(word).words <= _OF_SIZE)
    )


class Bodies:
    """The products, and the body that each table of vehicles describes.

    With `several_measures`, a lone load's weight and volume may be compartments of their own. `is_shared` says that
    products share a space, and `measure` is what the capacity of that space is given in.
    """

    def __init__(
        self,
        book: Book,
        garage: Garage,
        listed: Places | None,
        orders: Orders,
        measures: Measures,
        several_measures: bool,
    ) -> None:
        self._book, self._orders, self.measures = book, orders, measures
        given = book.options.capacity
        self.products = listed.names if listed else list(given) if isinstance(given, Mapping) else []
        self.by_table = {source: self._compartments(source) for source in garage.tables}
        self.products = self.products or self._with_compartments()
        has_tanks = any(source.tanks or "compartments" in source.columns for source in garage.tables)
        if has_tanks and not self.products:
            self.products = orders.kinds or [_subject(orders.table.label(at)) for at in strange_numbers(orders.table)]
        self.measure: str | None = None
        for source, body in self.by_table.items():
            self._sort_sizes(source, body, several_measures)
        self.products = self.products or self._with_compartments()
        self.is_shared = has_tanks or any(body.capacity is not None for body in self.by_table.values())

    def _with_compartments(self) -> list[str]:
        return list(dict.fromkeys(name for body in self.by_table.values() for name in body.compartments))

    def _compartments(self, source: VehicleTable) -> Body:
        """Columns that are headed by a product."""
        table, found = source.table, dict(source.compartments)
        for at in table.free():
            subject = _subject(table.label(at))
            own = [name for name in self.products if key(name) in (key(subject), key(table.label(at)))]
            is_new = not self.products and table.headings[at].unknown and self._orders.has(subject)
            if (own or is_new) and (not table.sample(at) or table.holds(at, is_number)):
                found[(own or [subject])[0]] = at
        table.claim(found.values())
        return Body(found)

    def _sort_sizes(self, source: VehicleTable, body: Body, several_measures: bool) -> None:
        """Any other size is a limit if the orders give that measure, and otherwise the capacity."""
        table, sized = source.table, {}
        for at in table.free():
            if (name := _subject(table.label(at))) in self.measures.stated:
                body.limits[name] = at
            elif table.headings[at].measure and not table.headings[at].words & {"id", "name", "order"}:
                sized[at] = table.headings[at].measure or ""
            elif table.headings[at].unknown and "max" in table.headings[at].words and self.measures.known_as(name):
                body.limits[name] = at
        plain = [at for _, at in table.candidates("capacity") if at not in sized and at not in body.limits.values()]
        body.capacity = table.take("capacity", plain[:1])
        parts = [at for role, at in source.columns.items() if role in ("tanks", "compartments")]
        has_parts = body.compartments or (any(holds_sizes(table, at) for at in parts) if parts else source.tanks)
        for at, measure in sorted(sized.items(), key=lambda each: "capacity" not in table.headings[each[0]].words):
            if (known := self.measures.known_as(measure)) is not None and known not in body.limits:
                body.limits[known] = at
            elif body.capacity is None and not (has_parts and "capacity" not in table.headings[at].words):
                body.capacity, self.measure = table.take("capacity", [at]), measure
            elif self.products:
                body.limits.setdefault(measure, at)
        if not self.products and body.capacity is None and body.limits and self._book.options.capacity is None:
            lone = [name for name in body.limits if name not in self.measures.stated]
            if several_measures and len(lone) > 1:
                body.compartments = {name: body.limits.pop(name) for name in lone}
            elif lone:
                body.capacity, self.measure = table.take("capacity", [body.limits.pop(lone[0])]), lone[0]
        table.claim(body.compartments.values())
        if body.capacity is not None:
            table.take_units_for(body.capacity)
