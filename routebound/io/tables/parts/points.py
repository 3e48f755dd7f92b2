"""Coordinates in two columns or in one cell, as decimals or with degrees and compass letters."""

import re
from functools import cached_property
from typing import Any

from routebound.errors import InputError, located
from routebound.io.tables.layout.table import Table
from routebound.io.tables.sheet import Row
from routebound.io.tables.words.cells import as_text, is_number, readings
from routebound.io.tables.words.units import METRE, Scale, Unit

_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEWO])?\s*(?P<sign>[-+\u2212])?(?P<degrees>{_NUMBER})\s*(?:[°º˚:]|DEG|D|(?=\s)|(?=[NSEWO]?$))\s*"
    rf"(?:(?P<minutes>{_NUMBER})\s*['\u2032\u2019:]?\s*(?:(?<![\d.,])(?P<seconds>{_NUMBER})\s*(?:[\"\u2033\u201d]|['\u2019]{{2}})?)?)?"
    r"\s*(?P<after>[NSEWO])?"
)
_WKT = re.compile(r"(?:SRID=\d+;)?POINT\s*\((.*)\)")
_DEGREES_MOST = (90, 180)


def _angle(text: str) -> tuple[float, str] | None:
    """The size with its sign, and the compass letter."""
    if len(text) > 40 or (found := _ANGLE.fullmatch(text.strip().upper())) is None:
        return None
    degrees, minutes, seconds = (
        float((found[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")
    )
    letter = found["before"] or found["after"] or ""
    if max(minutes, seconds) > 60 or (found["before"] and found["after"]) or (found["minutes"] and degrees % 1):
        return None
    size = round(degrees + minutes / 60 + seconds / 3600, 10) if found["minutes"] else degrees
    return -size if letter in ("S", "W") or found["sign"] in ("-", "\u2212") else size, letter


def pair(cell: Any) -> list[tuple[float, str]] | None:
    """Two coordinates in one cell, latitude first unless letters or the well-known text of GIS programs say not."""
    if isinstance(cell, tuple | list):
        cell = ", ".join(map(str, cell))
    text = cell.strip().upper() if isinstance(cell, str) and len(cell) < 100 else ""
    wkt = _WKT.fullmatch(text)
    text = (wkt[1] if wkt else text).strip("()[] ")
    for separator in (r"\s*[;/|]\s*", r"\s*,\s+", ",", r"\s+(?=[EWO]\s*\d)", r"(?<=[NS])\s*(?=[-\d])", r"\s+"):
        angles = [_angle(part) for part in re.split(separator, text)]
        if len(angles) == 2 and angles[0] and angles[1]:
            swapped = wkt or angles[0][1] in ("E", "W", "O") or angles[1][1] in ("N", "S")
            return [angles[1], angles[0]] if swapped else [angles[0], angles[1]]
    return None


def _is_pair(cell: Any) -> bool:
    return not is_number(cell) and pair(cell) is not None


def _is_precise_pair(cell: Any) -> bool:
    return _is_pair(cell) and len(re.findall(r"\d[.,]\d|°", as_text(cell))) > 1


def _is_coordinate(cell: Any) -> bool:
    return is_number(cell) or _angle(as_text(cell)) is not None


class Points:
    """The columns of a table that say where its places are. It may have none."""

    def __init__(self, table: Table) -> None:
        self.table, self.geographic, self.columns = table, True, list[int]()
        pairs = sorted(
            (found[0][0][0], axes == ("x", "y"), axes)
            for axes in (("lat", "lon"), ("x", "y"))
            if (found := table.candidates(axes[0], _is_coordinate))
            and (found[0][0][0] < 1 or table.candidates(axes[1], _is_coordinate))
        )
        if pairs:
            self.geographic = not pairs[0][1]
            self.columns = [table.need(axis, _is_coordinate) for axis in pairs[0][2]]
            return
        headed = [at for _, at in table.candidates("coordinates", _is_pair) if table.sample(at)]
        column = table.take(
            "coordinates",
            headed[:1]
            or [
                at
                for at in table.free()
                if "name" not in table.headings[at].words and table.holds(at, _is_precise_pair)
            ],
        )
        if column is not None:
            self.columns, self.geographic = [column], "x" not in table.headings[column].words

    def __bool__(self) -> bool:
        return bool(self.columns)

    @property
    def is_on_a_grid(self) -> bool:
        """Whether these are the eastings and northings of a national grid."""
        if self.geographic or not self.columns or not re.search("(?i)east|wert|utm", self.table.label(self.columns[0])):
            return False
        sizes = (readings(as_text(cell)).values() for cell in self.table.sample(self.columns[0]))
        return any(max(own, default=0) > 20_000 for own in sizes)

    @cached_property
    def unit(self) -> Unit | None:
        """Of flat coordinates. National grids are in metres."""
        if self.geographic or not self.columns:
            return None
        said = self.table.headings[self.columns[0]]
        return said.unit if said.unit and said.unit.kind == "distance" else METRE if self.is_on_a_grid else None

    def given(self, row: Row) -> bool:
        test = _is_pair if len(self.columns) == 1 else _is_coordinate
        return all(test(row.cell(at)) for at in self.columns)

    def of(self, row: Row) -> list[float]:
        point = self._from_one_cell(row) if len(self.columns) == 1 else [self._axis(row, at) for at in range(2)]
        for axis in self._negative_axes:
            point[axis] = -abs(point[axis])
        for axis, (value, most) in enumerate(zip(point, _DEGREES_MOST, strict=True) if self.geographic else ()):
            if abs(value) > most:
                raise row.error(
                    self.columns[axis % len(self.columns)], f"must be from -{most} to {most} degrees, but is {value:g}"
                )
        return point

    @cached_property
    def _negative_axes(self) -> list[int]:
        """Those headed south or west, unless the heading only explains the sign, as "E/W" and "W is negative" do."""
        labels = [self.table.label(at).lower() for at in self.columns if self.geographic and len(self.columns) == 2]
        return [
            axis
            for axis, label in enumerate(labels)
            if re.search((r"\b(s|south)\b", r"\b(w|west)\b")[axis], label)
            and not re.search(r"\b([ne]|north|east)\b|neg|[-+]", label)
        ]

    def _from_one_cell(self, row: Row) -> list[float]:
        column = self.columns[0]
        if (angles := pair(row.cell(column))) is None:
            raise row.error(column, f"expected two coordinates, such as 53.8, -1.55, but got {row.text(column)!r:.40}")
        is_wkt = "POINT" in row.text(column).upper()
        lon_first = re.search(r"(lon|lng).*lat", self.table.label(column).lower()) and not (is_wkt or angles[0][1])
        with located(row.where(column)):
            point = [_signed(*angle) for angle in angles]
        return point[::-1] if lon_first or (is_wkt and not self.geographic) else point

    def _axis(self, row: Row, axis: int) -> float:
        column = self.columns[axis]
        cell = row.cell(column)
        if self.geographic and isinstance(cell, str):
            # Degrees have no thousands, so 53.959 cannot be mistaken.
            if plain := readings(cell):
                return min(plain.values(), key=abs)
            if (angle := _angle(cell)) is not None:
                if angle[1] and (angle[1] in "NS") != (axis == 0):
                    raise row.error(column, f"{cell!r} is not a {('latitude', 'longitude')[axis]}; are they swapped?")
                with located(row.where(column)):
                    return _signed(*angle, self.table.label(column))
        return row.number(column, signed=True, scale=None if self.geographic else Scale("coordinates", [], self.unit))


def _signed(size: float, letter: str, label: str = "") -> float:
    if letter == "O" and not re.search(r"(?i)l[äae]+ng", label):
        raise InputError("O is east in German and Dutch, but west in French and Spanish; write E or W")
    return size


def no_points(table: Table) -> InputError:
    has_addresses = any(said.words & {"address", "town"} for said in table.headings)
    return table.header_row.error(
        None,
        "needs coordinates, in columns lat and lon or x and y, or else a table with a matrix of distances"
        + "; addresses are not looked up" * has_addresses
        + f". The header has: {table.labels}. If the coordinates are among these, "
        "give --column lat=HEADING --column lon=HEADING",
    )
