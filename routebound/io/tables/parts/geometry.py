"""Where the places are, how far apart, and in which unit of distance."""

from typing import Any

import numpy as np

from routebound.common.arrays import Array
from routebound.errors import InputError
from routebound.io.tables.layout.book import MATRICES, Book
from routebound.io.tables.parts.matrices import Matrix, Nodes, read_matrices
from routebound.io.tables.parts.places import Places
from routebound.io.tables.sheet import Row
from routebound.io.tables.words.units import KM, METRE, MINUTE, UNITS, Scale, Unit, converted


class Geometry:
    """Distances keep the unit of the matrix or the coordinates, unless costs are by the kilometre.

    Those on a national grid, like those from degrees or from a server of roads, are always in kilometres.

    `priced` is the unit that the cost of driving is given for.
    """

    def __init__(self, book: Book, origins: Places, customers: Places, priced: Unit | None) -> None:
        self._book = book
        points = origins.coordinates + customers.coordinates if origins.coordinates and customers.coordinates else None
        if points and origins.geographic != customers.geographic:
            raise customers.table.error("one table has x and y, and the other lat and lon; use the same in both")
        matrices = _matrices(book, origins, customers)
        geographic, times = bool(points) and customers.geographic, matrices.get("durations")
        roads = matrices.get("distances")
        if roads is None and not points and times is not None:
            book.notes.append("There are no distances, so the plan's cost counts minutes of driving.")
            roads = Matrix(_in_unit(times.values, times.unit, MINUTE), MINUTE)
        own = roads.unit if roads else KM if geographic else customers.unit
        is_on_a_grid = roads is None and customers.is_on_a_grid
        if is_on_a_grid:
            book.notes.append(
                f"Eastings and northings are read as flat coordinates in {getattr(own, 'name', '')}; "
                "distances and their costs are in km."
            )
        in_km = is_on_a_grid or (book.options.roads_follow and (own is None or own.kind == "distance"))
        priced = priced or (KM if in_km else None)
        # With two units about, a number that names neither could be in either.
        self._rivals = (own, priced) if own and priced and own != priced and own.kind == priced.kind else None
        self.scale = Scale("distances", book.notes, KM if in_km or (self._rivals and priced == KM) else own)
        self._is_assumed = own is None and roads is not None and geographic
        self.durations = None if times is None else _in_unit(times.values, times.unit, MINUTE)
        # A matrix of minutes that stands in for distances still tells the driving times.
        self.minutes = _in_unit(roads.values, own, MINUTE) if roads and own and own.kind == "time" else None
        if own != self.scale.unit:
            self.scale.convert(1, own)
        if points and not roads and not geographic:
            points = _in_unit(np.array(points), own, self.scale.unit).tolist()
        self.fields: dict[str, Any] = {
            "coordinates": points,
            "geographic": geographic,
            "distances": None if roads is None else _in_unit(roads.values, own, self.scale.unit),
        }

    def length(self, row: Row, column: int, *, positive: bool = True) -> float:
        value = row.number(column, positive=positive, scale=self.scale)
        if self._rivals and value and row.unit(column) is None:
            own, priced = (unit.name for unit in self._rivals)
            raise row.error(
                column,
                f"the unit is missing: distances are in {own}, but their cost is for {priced}; "
                f"write {row.text(column)} {own} or {row.text(column)} {priced}",
            )
        return value

    def speed(self, value: float, unit: Unit | None) -> float:
        """In the instance's distance per hour. Nobody counts a speed in metres, so there a bare one is in km/h."""
        if unit is None and self._rivals and METRE not in self._rivals:
            self._book.warn(
                f"The speed has no unit, and is taken as {value:g} {getattr(self.scale.unit, 'name', '')} an hour. "
                f"If that is wrong, so are all times; write {value:g} km/h or {value:g} mph."
            )
        if unit is None:
            return self.scale.convert(value, KM) if self.scale.unit == METRE else value
        if unit.kind not in ("speed", "distance"):
            raise InputError(f"a speed cannot be in {unit.name}; give it in km/h or mph")
        return self.scale.convert(value, next(each for each in UNITS.values() if each[1:] == ("distance", unit.size)))

    def confirm_unit(self) -> None:
        if self._is_assumed and self.scale.unit not in (None, KM):
            assert self.scale.unit is not None
            self._book.warn(
                f"The matrix names no unit, and is taken to be in {self.scale.unit.name} like the vehicle's settings. "
                "If it is not, costs and limits are wrong; write its unit in its corner or its title."
            )


def _in_unit(values: Array, unit: Unit | None, target: Unit | None) -> Array:
    if unit is None or target is None or unit == target:
        return values
    if unit.kind != target.kind:
        raise InputError(f"the table of durations is in {unit.name}, which is no unit of time")
    return values / converted(1, target, unit) if target.size > unit.size else values * converted(1, unit, target)


def _matrices(book: Book, origins: Places, customers: Places) -> dict[str, Matrix]:
    names, groups = origins.names + customers.names, origins.groups + customers.groups
    order = list(range(len(names)))
    if origins.table is customers.table:
        order.sort(key=lambda at: groups[at][0].position if groups[at] else 0)
    found: dict[str, Matrix] = {}
    for name in (name for name in MATRICES if name in book.grids):
        nodes = Nodes(names, len(origins.names), customers.aliases(len(origins.names)) | origins.aliases(), order)
        own = read_matrices(book, name, nodes)
        found = own | found | {kind: matrix for kind, matrix in own.items() if kind == name}
    return found
