"""Which sheet or file is which table: by the user's word, by its title, or else by what it holds."""

from collections.abc import Iterable, Mapping
from functools import cached_property

from routebound.errors import InputError, unknown, warning
from routebound.io.tables.layout.header import Header
from routebound.io.tables.layout.table import Table, listing
from routebound.io.tables.options import Options
from routebound.io.tables.sheet import Grid, Row
from routebound.io.tables.words.cells import as_text, is_blank, is_number
from routebound.io.tables.words.headings import heading, key
from routebound.io.tables.words.roles import TABLES
from routebound.io.tables.words.spelling import same_name

MATRICES = ("distances", "durations")


def is_empty(grid: Grid) -> bool:
    return all(is_blank(cell) for row in grid.rows for cell in row)


class Book:
    """`grids` has the tables by their roles, and `spare` the other sheets by their titles."""

    def __init__(self, sheets: Mapping[str, Grid], options: Options, notes: list[str]) -> None:
        self.options, self.notes = options, notes
        self.grids: dict[str, Grid] = {}
        self.titles: dict[Grid, str] = {grid: title for title, grid in sheets.items()}
        self.opened: dict[Table, str] = {}
        # The cells that speak of time, and so need driving times.
        self.timed: list[tuple[Row, int]] = []
        for grid in sheets.values():
            grid.decimal = options.decimal_mark
        self.spare = {title: grid for title, grid in sheets.items() if key(title) != "help" and not is_empty(grid)}
        chosen = options.sheet if isinstance(options.sheet, Mapping) else {"": options.sheet} if options.sheet else {}
        picked = {key(name): self._pick(str(title), sheets) for name, title in chosen.items()}
        for name in picked.keys() - {"", *TABLES}:
            raise unknown("table", name, TABLES)
        self.grids |= {name: grid for name, grid in picked.items() if name}
        self._sort_by_title()
        self._find_customers(picked.get(""))
        if not self.grids.keys() & set(MATRICES) and not self.has_points(self.grids["customers"]):
            # Nothing else could say where the places are.
            if len(found := [title for title, grid in self.spare.items() if self.is_matrix(grid)]) == 1:
                self.adopt("distances", found[0])

    def _pick(self, title: str, sheets: Mapping[str, Grid]) -> Grid:
        found = [own for own in sheets if own == title] or [own for own in sheets if key(own) == key(title)]
        if not found:
            raise unknown("sheet", title, sheets)
        self.spare.pop(found[0], None)
        return sheets[found[0]]

    def _sort_by_title(self) -> None:
        for name, role in TABLES.items():
            exact = [title for title in self.spare if key(title) in role.headings.split(", ")]
            if name == "vehicle" and len(exact) == 2 and "vehicle types" not in self.grids:
                exact.sort(key=lambda title: ("settings", "vehicle", "vehicles", "fleet").index(key(title)))
                self.grids["vehicle types"] = self.spare.pop(exact.pop())
            if len(exact) > 1 and name not in self.grids:
                raise InputError(
                    f"{' and '.join(self.spare[title].place for title in exact)} are both the table of {name}"
                )
            if exact and name not in self.grids:
                self.grids[name] = self.spare.pop(exact[0])
        # A further sheet of orders may be last week's, so it is used only if no others are found.
        for name in (name for name in TABLES if name != "demand"):
            alike = [title for title, grid in self.spare.items() if self._may_be(name, title, grid)]
            if name == "vehicle" and len(alike) + (name in self.grids) == 2 and "vehicle types" not in self.grids:
                fleets = [title for title in alike if "setting" not in heading(title).words]
                if fleets:
                    alike.remove(fleets[-1])
                    self.adopt("vehicle types", fleets[-1])
            if len(alike) == 1 and name not in self.grids:
                self.adopt(name, alike[0])

    def _may_be(self, name: str, title: str, grid: Grid) -> bool:
        if grid.hidden or heading(title).rank(TABLES[name]) is None:
            return False
        if name == "customers" and "demand" in self.grids and self.has_points(self.grids["demand"]):
            return False
        if name == "windows":
            found = self.peek(grid).candidates
            has_hours = any(map(found, ("opens", "closes", "window", "stop minutes")))
            return has_hours and bool(found("name")) and not self.has_points(grid) and not found("quantity")
        return name not in MATRICES or self.is_matrix(grid)

    def adopt(self, name: str, title: str) -> None:
        self.grids[name] = grid = self.spare.pop(title)
        if grid.place and len(self.titles) > 1:
            self.notes.append(f"Read as the table of {name}: {grid.place}.")

    def _find_customers(self, picked: Grid | None) -> None:
        if picked is not None:
            if "customers" in self.grids and not self.has_points(picked):
                self.grids["demand"] = picked
            else:
                self.grids["customers"] = picked
        if "customers" in self.grids:
            return
        shown = [title for title, grid in self.spare.items() if not grid.hidden] or list(self.spare)
        placed = [title for title in shown if self.has_points(self.spare[title])]
        if "demand" in self.grids and (not placed or self.has_points(self.grids["demand"])):
            self.grids["customers"] = self.grids.pop("demand")
            return
        named = [title for title in shown if self.peek(self.spare[title]).candidates("name")]
        if len(likely := placed or named or shown) > 1:
            raise self.which_sheet(likely, "customers")
        if not likely:
            filled = [title for grid, title in self.titles.items() if grid in self.grids.values()]
            raise InputError(
                f"there is no table called customers, only: {listing(filled)}" if filled else "it is empty"
            )
        self.adopt("customers", likely[0])

    def which_sheet(self, titles: list[str], kind: str) -> InputError:
        return InputError(
            f'the {kind} could be in any of {listing(map(repr, titles))}; say which, as in --sheet "{titles[0]}"'
        )

    def peek(self, grid: Grid) -> Table:
        """The grid as a table, to look at without a word to the user."""
        return Table(Grid(grid.place, grid.rows[:300]), self.options, [])

    def has_points(self, grid: Grid) -> bool:
        table = self.peek(grid)
        return any(table.candidates(role) for role in ("lat", "x")) or any(
            "place" not in table.headings[at].words for _, at in table.candidates("coordinates")
        )

    def is_matrix(self, grid: Grid) -> bool:
        """It lists pairs of places, or it is about square and full of numbers."""
        table = self.peek(grid)
        if all(table.candidates(end) for end in ("from", "to")) and any(
            map(table.candidates, ("distance", "duration"))
        ):
            return True
        filled = [row for row in grid.rows if not all(map(is_blank, row))]
        top = filled[:30]
        numbers = sum(is_number(cell) or ":" in as_text(cell) for row in top for cell in row[:30])
        if len(top) < 3 or table.candidates("quantity") or table.candidates("opens"):
            return False
        return (
            abs(len(filled) - max(map(len, top))) <= 3
            and numbers >= (len(top) - 1) * (len(top) - 2) / 2 > 0
            and not self.has_points(grid)
        )

    def table(self, name: str, reserved: Iterable[str] = (), header: Header | None = None) -> Table:
        if name not in self.grids:
            raise InputError(f"the table of {name} is missing; `routebound template` writes an example")
        self.opened[table := Table(self.grids[name], self.options, self.notes, reserved, header)] = name
        return table

    @cached_property
    def mentioned(self) -> set[str]:
        """The texts in the tables of orders and distances, among which are the names of all places that matter."""
        rows = [row for name in ("demand", *MATRICES) if name in self.grids for row in self.grids[name].rows[:30]]
        rows += [row[:8] for name in ("demand", *MATRICES) if name in self.grids for row in self.grids[name].rows[30:]]
        return set(map(same_name, {as_text(cell) for row in rows for cell in row})) - {""}

    def warn(self, text: str) -> None:
        self.notes.append(warning(text))
