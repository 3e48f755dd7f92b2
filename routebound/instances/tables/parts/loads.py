"""What the vehicles hold, matched with what the orders say: products, compartments, tanks, walls and limits."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from routebound.errors import InputError, located
from routebound.instances.tables.cells import as_number, is_number, with_unit
from routebound.instances.tables.layout.book import Book
from routebound.instances.tables.options import amount
from routebound.instances.tables.parts.fleet import Fields, Garage, VehicleTable
from routebound.instances.tables.parts.measures import Measures
from routebound.instances.tables.parts.orders import Orders, no_capacity
from routebound.instances.tables.parts.places import Places
from routebound.instances.tables.parts.products import by_product
from routebound.instances.tables.parts.quantities import quantity_columns, strange_numbers
from routebound.instances.tables.sheet import Row
from routebound.instances.tables.words.headings import heading, key
from routebound.instances.tables.words.units import Scale, unit_named
from routebound.instances.validation import require_within_limit

_OF_SIZE = {"capacity", "max", "compartment", "vehicle", "load", "quantity", "total", "count", "per", "unit"}


@dataclass
class Body:
    """The columns of a vehicle table that say what a vehicle holds."""

    compartments: dict[str, int]
    capacity: int | None = None
    limits: dict[str, int] = field(default_factory=dict)


class Loads:
    """With `several_measures`, a lone load's weight and volume may be compartments of their own."""

    def __init__(
        self,
        book: Book,
        garage: Garage,
        listed: Places | None,
        orders: Orders,
        measures: Measures,
        several_measures: bool,
    ) -> None:
        self._book, self._listed, self._orders, self.measures = book, listed, orders, measures
        given = book.options.capacity
        self.products = listed.names if listed else list(given) if isinstance(given, Mapping) else []
        self.bodies = {source: self._compartments(source) for source in garage.tables}
        self.products = self.products or list(
            dict.fromkeys(n for body in self.bodies.values() for n in body.compartments)
        )
        has_tanks = any(source.columns.keys() & {"tanks", "compartments"} for source in garage.tables)
        if has_tanks and not self.products:
            self.products = orders.kinds or [_subject(orders.table.label(at)) for at in strange_numbers(orders.table)]
        self._measure: str | None = None
        for source, body in self.bodies.items():
            self._sort_sizes(source, body, several_measures)
        self.products = self.products or list(
            dict.fromkeys(n for body in self.bodies.values() for n in body.compartments)
        )
        self.is_shared = has_tanks or any(body.capacity is not None for body in self.bodies.values())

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
        for at, measure in sorted(sized.items(), key=lambda each: "capacity" not in table.headings[each[0]].words):
            if (known := self.measures.known_as(measure)) is not None and known not in body.limits:
                body.limits[known] = at
            elif body.capacity is None and not (body.compartments and "capacity" not in table.headings[at].words):
                body.capacity, self._measure = table.take("capacity", [at]), measure
            elif self.products:
                body.limits.setdefault(measure, at)
        if not self.products and body.capacity is None and body.limits and self._book.options.capacity is None:
            lone = [name for name in body.limits if name not in self.measures.stated]
            if several_measures and len(lone) > 1:
                body.compartments = {name: body.limits.pop(name) for name in lone}
            elif lone:
                body.capacity, self._measure = table.take("capacity", [body.limits.pop(lone[0])]), lone[0]
        table.claim(body.compartments.values())
        if body.capacity is not None:
            table.take_units_for(body.capacity)

    def read(self, is_shared: bool) -> Any:
        """The demands as customers x products, or None if the tables hold no quantities and no capacity."""
        given, notes, orders = self._book.options.capacity, self._book.notes, self._orders
        self.scale = Scale("the orders", notes)
        is_shared = is_shared or (self.is_shared and not self._has_compartments) or len(self.products) < 2
        self.scales = {name: self.scale if is_shared else Scale(name, notes) for name in self.products}
        demands: Any
        if self.products:
            demands = orders.by_product(self.products, self.scales)
        else:
            has_capacity = given is not None or self.is_shared
            if not has_capacity:
                if quantity_columns(orders.table) or strange_numbers(orders.table):
                    raise no_capacity()
                return None
            unit = None if given is None or isinstance(given, Mapping) else amount(given, "--capacity")[1]
            if (demands := orders.total(self.scale, unit.measure if unit else self._measure)) is None:
                raise orders.table.lacks("quantity", "; to visit every place on a plain list, give no capacity")
            self.products, self.scales = ["demand"], {"demand": self.scale}
        for source, body in self.bodies.items():
            body.limits = {name: at for name, at in body.limits.items() if self._is_measured(name)}
            source.table.claim(body.limits.values())
        for name in dict.fromkeys([*self.measures.stated, *(n for body in self.bodies.values() for n in body.limits)]):
            self.measures.read(name, self.products, demands, self.scales)
        self._total = float(np.sum(demands))
        return demands

    def _is_measured(self, name: str) -> bool:
        units = [scale.unit for scale in self.scales.values()]
        return self.measures.known_as(name) is not None or all(unit and unit.measure == name for unit in units)

    @property
    def _has_compartments(self) -> bool:
        listed = self._listed is not None and bool(self._listed.table.candidates("capacity"))
        return listed or isinstance(self._book.options.capacity, Mapping)

    def capacities(self) -> list[float] | None:
        """By product, from the products' table and from the user's option."""
        given, found = self._book.options.capacity, {}
        if (
            self._listed
            and (column := self._listed.table.role("capacity")) is not None
            and self._listed.table.sample(column)
        ):
            self._listed.table.take_units_for(column)
            for name, (row,) in zip(self.products, self._listed.groups, strict=True):
                found[name] = row.number(column, positive=True, scale=self.scales[name])
        if isinstance(given, Mapping):
            found |= {name: self._given(size, name) for name, size in by_product(self.products, given).items()}
        elif given is not None:
            found = {name: self._given(given, name) for name in found}
        if found and (lacking := [name for name in self.products if name not in found]):
            raise InputError(f"--capacity: the compartment of {lacking[0]!r} is missing")
        return [found[name] for name in self.products] if found else None

    def given_capacity(self) -> float | None:
        given = self._book.options.capacity
        return None if given is None or isinstance(given, Mapping) else self._given(given, self.products[0])

    def _given(self, size: Any, product: str) -> float:
        value, unit = amount(
            size, option := "--capacity" + f": {product}" * isinstance(self._book.options.capacity, Mapping)
        )
        with located(option):
            # In "--capacity kg=900" the name is the unit.
            return self.scales[product].convert(value, unit or unit_named(product))

    def body(self, source: VehicleTable, row: Row) -> Fields:
        """What a row says, under the names of a Vehicle's arguments."""
        body, given, found = self.bodies[source], source.given(row), Fields()
        scale = self.scales[self.products[0]]
        if any(map(row.has, body.compartments.values())):
            # An empty cell is no compartment for goods, but no limit on a weight.
            empty = {
                name: max(self._total, 1) * bool(heading(name).measure and not self._listed) for name in self.products
            }
            found["capacities"] = [
                row.number(body.compartments.get(name), empty[name], scale=self.scales[name]) for name in self.products
            ]
        if row.has(body.capacity):
            found["capacity"] = row.number(body.capacity, positive=True, scale=scale)
        if "step" in given:
            found["step"] = row.number(given["step"], positive=True, scale=scale)
        if "compartments" in given and is_number(row.cell(given["compartments"])):
            found["compartments"] = row.number(given["compartments"], positive=True)
        elif "compartments" in given:
            found["tanks"] = _sizes(row, given["compartments"], scale)
        if "tanks" in given:
            found["tanks"] = _sizes(row, given["tanks"], scale)
        parts = found.get("tanks") or found.get("capacities") or ()
        # Beside its parts, a total and a count say nothing new.
        for name, implied in (("capacity", sum(parts)), ("compartments", sum(map(bool, parts)))):
            if parts and np.isclose(found.get(name, 0), implied):
                del found[name]
        scales = self.measures.scales
        limits = {
            name: row.number(at, positive=True, scale=scales[name]) for name, at in body.limits.items() if row.has(at)
        }
        return found | ({"limits": limits} if limits else {})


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


def _sizes(row: Row, column: int, scale: Scale) -> list[float]:
    """From a cell such as "6000 + 6000 + 4000" or "2 x 6000; 4000"."""
    cell, sizes = row.cell(column), list[float]()
    if isinstance(cell, str) and re.fullmatch(r"\d{1,3}(,\d{3})+", cell.strip()) is None:
        parts: list[Any] = re.split(r"\s*[+;/|\n]\s*|,\s+", cell.strip())
        parts = (
            parts
            if len(parts) > 1 or is_number(cell) or re.search("[x*\u00d7]", cell)
            else re.split(r"[,\s]+", cell.strip())
        )
    else:
        parts = list(cell) if isinstance(cell, list | tuple) else [cell]
    unit = next(filter(None, (with_unit(part)[1] for part in parts)), None) or row.sheet.unit(row, column)
    with located(row.where(column)):
        for part in parts:
            repeated = re.fullmatch(r"(\d{1,6})\s*[xX*\u00d7]\s*(.+)", part) if isinstance(part, str) else None
            size, own = with_unit(repeated[2] if repeated else part)
            require_within_limit("tanks", len(sizes) + (times := int(repeated[1]) if repeated else 1))
            sizes += [scale.convert(as_number(size, row.sheet.decimal_mark(column)), own or unit)] * times
    return sizes
