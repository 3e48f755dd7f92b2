"""A planner's table, whose columns are found by their roles: from the user's word, the heading and the content."""

from collections.abc import Callable, Collection, Iterable
from itertools import islice
from typing import Any

from routebound.errors import InputError, warning
from routebound.io.tables.layout.header import Header, find_header
from routebound.io.tables.options import Options
from routebound.io.tables.sheet import Grid, Row, Sheet, column_letter
from routebound.io.tables.words.cells import as_text, is_nothing, is_number, with_unit
from routebound.io.tables.words.headings import Heading, bare, heading, key
from routebound.io.tables.words.roles import ROLES
from routebound.io.tables.words.spelling import tokens
from routebound.io.tables.words.units import Unit, unit_named

Test = Callable[[Any], object]

_SAMPLE = 200
_PLACING = ("name", "lat", "lon", "x", "y")
_BESIDE_A_PRODUCT = {"quantity", "order", "delivery", "total", "count", "id", "load", "product", "unit"}


class Table(Sheet):
    """`reserved` are names of products, which head columns of their own whatever else the words might mean."""

    def __init__(
        self, grid: Grid, options: Options, notes: list[str], reserved: Iterable[str] = (), header: Header | None = None
    ) -> None:
        self.grid, self.notes, self.reserved = grid, notes, set(map(key, reserved))
        header = header or find_header(grid, self.reserved | {key(label) for _, label in options.assigned})
        if header is None:
            raise self.error("it is empty")
        self._start(*header)
        self.headings = [heading(label) for label in self.header]
        self.taken: dict[int, str] = {}
        self._unit_columns: dict[int, int | None] = {}
        self.assigned: dict[int, str] = {}
        # By row and column, the row from which a merged cell was filled in.
        self.copies: dict[tuple[int, int], int] = {}
        self._cell_units: dict[int, set[Unit]] = {}
        for role, label in options.assigned:
            alike = [at for at, keys in enumerate(self._keys) if key(label) == keys[0]]
            for at in (alike or [at for at, keys in enumerate(self._keys) if key(label) == keys[1]])[:1]:
                self.assigned[at] = role

    def add_column(self, label: str, cells: Iterable[Any]) -> None:
        for row, cell in zip(self.rows, cells, strict=True):
            row.put(len(self.header), cell)
        self.header.append(label)
        self.headings.append(heading(label))
        self._keys.append((key(label), bare(label)))

    def note(self, text: str) -> None:
        self.notes.append(text + f" ({self.grid.place})" * bool(self.grid.place) + ".")

    def warn(self, text: str) -> None:
        self.notes.append(
            warning(f"{self.grid.place}: {text}." if self.grid.place else f"{text[0].upper()}{text[1:]}.")
        )

    def sample(self, column: int) -> list[Any]:
        return list(islice((cell for row in self.rows if not is_nothing(cell := row.cell(column))), _SAMPLE))

    def holds(self, column: int, test: Test) -> bool:
        """Whether most of its cells pass. The others are then mistakes, to be named when they are read."""
        cells = self.sample(column)
        return 2 * sum(map(bool, map(test, cells))) > len(cells)

    def free(self) -> list[int]:
        return [at for at in self.unused() if at not in self.assigned]

    def candidates(self, role: str, test: Test | None = None) -> list[tuple[tuple[int, int], int]]:
        """Ranks and columns, the best first. `test` is of the content, where the heading leaves room for doubt."""
        if chosen := [at for at, given in self.assigned.items() if given == role and at not in self.used]:
            return [((-1, 0), at) for at in chosen]
        found = []
        for at in self.free():
            rank = self.headings[at].rank(ROLES[role])
            if rank is None or (self._keys[at][1] in self.reserved and not self._outranks_product(at, role, rank)):
                continue
            if not rank[0] or test is None or self.holds(at, test) or (rank[0] == 1 and not self.sample(at)):
                found.append((rank, at))
        return sorted(found)

    def _outranks_product(self, column: int, role: str, rank: tuple[int, int]) -> bool:
        is_text = bool(self.sample(column)) and not self.holds(column, is_number)
        return not rank[0] and (is_text or role in _PLACING or (role == "product" and "customer" in self.header))

    def role(self, role: str, test: Test | None = None) -> int | None:
        found = self.candidates(role, test)
        rivals = [at for rank, at in found if rank == found[0][0]]
        exact = [at for at in rivals if self.label(at) in ROLES[role].headings.split(", ")]
        return self.take(role, exact or rivals)

    def take(self, role: str, columns: Collection[int]) -> int | None:
        """The only one of these columns, if there is any."""
        columns = [at for at in columns if self.sample(at)] or list(columns)[:1]
        if len(columns) > 1:
            first, second = columns[:2]
            if self.label(first) == self.label(second):
                raise self.header_row.error(second, f"column {column_letter(first)} has the same heading")
            raise self.header_row.error(
                None,
                f"{' or '.join(repr(self.label(at)) for at in columns[:8])} could be the {role}; "
                f"say which, as in {column_option(role, self.label(first))}",
            )
        for at in columns:
            self.used.add(at)
            if bare(self.label(at)) not in (key(role), *(ROLES[role].headings.split(", ") if role in ROLES else ())):
                self.taken[at] = role
        return columns[0] if columns else None

    def need(self, role: str, test: Test | None = None) -> int:
        column = self.role(role, test)
        if column is None and (column := self.role(role)) is None:
            raise self.lacks(role)
        return column

    @property
    def has_no_header(self) -> bool:
        return sum(map(is_number, self.header)) > 1 and not any(said.understood for said in self.headings[1:])

    def lacks(self, role: str, advice: str = "") -> InputError:
        if self.has_no_header:
            return self.header_row.error(
                None, "holds data; put a row of headings above it, such as name, lat, lon, demand"
            )
        return self.header_row.error(
            None,
            f"there is no column {role!r}; the header has: {self.labels}. "
            f"If it is one of these, give {column_option(role, 'HEADING')}{advice}",
        )

    def named(self, name: str) -> list[int]:
        """The columns of numbers that are headed by a product or a measure, perhaps among other words."""
        if chosen := [at for at, role in self.assigned.items() if role == key(name) and at not in self.used]:
            return chosen
        free, wanted, words = self.free(), heading(name), set(tokens(name))
        numeric = [at for at in free if not self.sample(at) or self.holds(at, is_number)]
        within = [at for at in numeric if words and words <= set(tokens(self.label(at)))]
        plain = [at for at in within if _adds_only(self.headings[at], wanted, _BESIDE_A_PRODUCT)]
        return (
            [at for at in free if self.label(at) == name]
            or [at for at in free if key(name) == self._keys[at][0]]
            or [at for at in free if key(name) == self._keys[at][1]]
            or [at for at in numeric if wanted.measure and self.headings[at].measure == wanted.measure]
            or plain
            or [at for at in within if _adds_only(self.headings[at], wanted, {"weight", "volume"} | _BESIDE_A_PRODUCT)]
            or [at for at in numeric if _is_compound(self.label(at), name)]
        )

    def take_units_for(self, column: int) -> None:
        """A column "unit" may give the unit of this one, row by row."""
        measure = self.headings[column].words & {"weight", "volume"}

        def suits(cell: Any) -> bool:
            # Beside a line's weight, the unit may be that of the pieces ordered.
            return getattr(unit_named(as_text(cell)), "kind", None) in measure if measure else not is_number(cell)

        if any(self.holds(at, suits) for _, at in self.candidates("unit")):
            self._unit_columns[column] = self.role("unit", suits)

    def unit(self, row: Row, column: int) -> Unit | None:
        own = self.headings[column].unit if column < len(self.headings) else None
        if row.has(beside := self._unit_columns.get(column)):
            return unit_named(row.text(beside)) or own or Unit(key(row.text(beside)).removesuffix("s"), "pack")
        if own is None and column not in self._cell_units:
            self._cell_units[column] = {unit for each in self.rows if (unit := with_unit(each.cell(column))[1])}
        if own is None and len(units := sorted(unit.name for unit in self._cell_units[column])) > 1:
            raise InputError(f"the unit is missing, and other cells of this column are in {' and '.join(units)}")
        return own


def _adds_only(found: Heading, wanted: Heading, allowed: set[str]) -> bool:
    return found.words - wanted.words <= allowed and set(found.unknown) <= set(wanted.unknown)


def _is_compound(label: str, product: str) -> bool:
    """As "Trockenmenge" is of "trocken" and a word for a quantity."""
    rest = heading(key(label).removeprefix(key(product)))
    return (
        len(product) > 3 and key(label).startswith(key(product)) and rest.understood and rest.words <= _BESIDE_A_PRODUCT
    )


def column_option(role: str, label: str) -> str:
    setting = f"{role}={label}"
    return f"--column {setting}" if setting.replace("=", "").isalnum() else f'--column "{setting}"'


def listing(items: Iterable[object], most: int = 12) -> str:
    texts = list(map(str, items))
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")
