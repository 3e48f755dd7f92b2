"""Which columns hold quantities, and what it means when several rows are about one order."""

import math
import re
from collections import Counter
from collections.abc import Sequence

from routebound.io.tables.layout.table import Table, listing
from routebound.io.tables.sheet import Row
from routebound.io.tables.words.cells import as_text, is_number
from routebound.io.tables.words.headings import heading
from routebound.io.tables.words.units import CURRENCY


def quantity_columns(table: Table) -> list[tuple[tuple[int, int], int]]:
    """Ranks and columns, the best first."""
    ranked = table.candidates("quantity", is_number)
    sure = [(rank, at) for rank, at in ranked if rank[0] < 0 or _is_quantity(table, at, rank[0] == 0)]
    return sure or [(rank, at) for rank, at in ranked if rank[0] == 0]


def _is_quantity(table: Table, column: int, is_usual_heading: bool) -> bool:
    """An "order no" is none, nor is an "amount (€)", although a "no of pallets" is."""
    said = table.headings[column]
    if re.search(CURRENCY, said.text.lower()) or (said.unit and said.unit.kind not in ("weight", "volume", "pack")):
        return False
    if said.words <= {"order", "delivery", "date"} and not said.unit:
        return "date" not in said.words and table.holds(column, is_number) and not _is_serial(table, column)
    if said.per or ("per" in said.words and "unit" in said.words and said.dimension in ("weight", "volume")):
        return False
    is_number_of_something = said.words & {"id", "name", "line", "product"} and not (
        said.measure or said.words & {"quantity", "count"}
    )
    return not is_number_of_something and (is_usual_heading or bool(table.sample(column)))


def strange_numbers(table: Table) -> list[int]:
    """Columns of numbers whose headings say nothing that we know, as those of products do."""
    return [
        at
        for at in table.free()
        if (said := table.headings[at]).unknown or said.words == {"product"}
        if said.words <= {"quantity", "count", "order", "delivery", "total", "weight", "volume", "product", "load"}
        if not said.unit or said.unit.kind in ("weight", "volume", "pack")
        if not re.search(CURRENCY, said.text.lower())
        if table.holds(at, is_number) and not _is_serial(table, at)
    ]


def _is_serial(table: Table, column: int) -> bool:
    """Whole numbers that count the rows or are long and close together, as those of orders and telephones are."""
    texts = [as_text(cell) for cell in table.sample(column)]
    if len(texts) < 3 or not all(text.isdecimal() and len(text) < 20 for text in texts):
        return False
    numbers = list(map(int, texts))
    counts_rows = numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    counts_rows = counts_rows and (len(numbers) > 8 or column < min(table.used, default=0))
    is_close = min(numbers) >= 1000 and len(set(numbers)) > 2 and max(numbers) - min(numbers) < 3 * len(numbers)
    return (
        counts_rows or is_close or min(map(len, texts)) > 6 or any(len(text) > 1 and text[0] == "0" for text in texts)
    )


def added(amounts: Sequence[float]) -> float:
    """So that 0.1 and 0.2 make 0.3."""
    return amounts[0] if len(amounts) == 1 else float(f"{math.fsum(amounts):.15g}")


def report_repeats(table: Table, lists: Sequence[Sequence[tuple[object, Row]]], is_by_line: bool) -> None:
    """Each list has rows with what they are about. Rows about the same thing were added up."""
    repeats, twins = set[int](), set[int]()
    for rows in lists:
        seen: dict[object, set[tuple[str, ...]]] = {}
        counts = Counter(subject for subject, _ in rows)
        for subject, row in (each for each in rows if counts[each[0]] > 1):
            cells = tuple(map(as_text, row.cells))
            if subject in seen:
                (twins if cells in seen[subject] and not is_by_line else repeats).add(row.position)
            seen.setdefault(subject, set()).add(cells)
    if repeats:
        table.note(f"Added to the same customer's earlier order: row {listing(sorted(repeats))}")
    if twins:
        table.warn(
            f"row {listing(sorted(twins))} repeats an earlier row exactly, and both are delivered; "
            "if it is a duplicate, delete it"
        )


def are_measures(products: Sequence[str]) -> bool:
    """Whether some of these are no goods of their own, but the weight or volume of a load."""
    kinds = [heading(name).measure for name in products]
    return len(products) > 1 and any(kind in ("weight", "volume", "loading metres") for kind in kinds)
