"""The sizes of orders and of vehicles, in units that agree."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from routebound.errors import InputError, located
from routebound.io.tables.layout.book import Book
from routebound.io.tables.options import amount
from routebound.io.tables.parts.bodies import Bodies
from routebound.io.tables.parts.fleet import Fields, VehicleTable
from routebound.io.tables.parts.orders import Orders, no_capacity
from routebound.io.tables.parts.places import Places
from routebound.io.tables.parts.products import by_product
from routebound.io.tables.parts.quantities import quantity_columns, strange_numbers
from routebound.io.tables.parts.tanks import holds_sizes, tank_sizes
from routebound.io.tables.sheet import Row
from routebound.io.tables.words.headings import heading
from routebound.io.tables.words.units import Scale, unit_named


class Loads:
    """Reads the orders first, so that every size is converted to their unit."""

    def __init__(self, book: Book, listed: Places | None, orders: Orders, found: Bodies) -> None:
        self._book, self._listed, self._orders, self.measures = book, listed, orders, found.measures
        self.products, self.bodies = found.products, found.by_table
        self.is_shared, self._measure = found.is_shared, found.measure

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

    def share(self, scale: Scale) -> None:
        """In place of `read`, where the demand has been read by periods. Limits are kept, to be refused."""
        self.scale, self.scales, self._total = scale, dict.fromkeys(self.products, scale), 0
        for source, body in self.bodies.items():
            source.table.claim(body.limits.values())
            self.measures.scales |= {name: Scale(name, []) for name in body.limits}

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
        column = self._listed.table.role("capacity") if self._listed else None
        if self._listed and column is not None and self._listed.table.sample(column):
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
        option = f"--capacity: {product}" if isinstance(self._book.options.capacity, Mapping) else "--capacity"
        value, unit = amount(size, option)
        with located(option):
            # In "--capacity kg=900" the name is the unit.
            return self.scales[product].convert(value, unit or unit_named(product))

    def body(self, source: VehicleTable, row: Row) -> Fields:
        """What a row says, under the names of a Vehicle's arguments."""
        body, given, found = self.bodies[source], source.given(row), Fields()
        if not self.products:
            return found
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
        if (walls := given.get("compartments")) is not None and not holds_sizes(source.table, walls):
            found["compartments"], walls = row.number(walls, positive=True), None
        if tanks := tank_sizes(row, source.tanks or ([] if walls is None else [walls]), source.tank_count, scale):
            found["tanks"] = tanks
        parts = found.get("tanks") or found.get("capacities") or ()
        # Beside its parts, a total and a count say nothing new.
        for name, implied in (("capacity", sum(parts)), ("compartments", sum(map(bool, parts)))):
            if parts and np.isclose(found.get(name, 0), implied):
                del found[name]
        if len(tanks) == 1 and "capacity" in found:
            raise row.error(
                source.tanks[0] if source.tanks else walls,
                "expected the size of each tank, as in 7000 + 2 x 5000, or in columns 'tank 1', 'tank 2' and so on",
            )
        scales = self.measures.scales
        limits = {
            name: row.number(at, positive=True, scale=scales[name]) for name, at in body.limits.items() if row.has(at)
        }
        return found | ({"limits": limits} if limits else {})
