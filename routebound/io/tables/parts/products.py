"""The table of products."""

from collections.abc import Mapping
from typing import TypeVar

from routebound.errors import located, unknown
from routebound.instances.validation import require_within_limit
from routebound.io.tables.layout.book import Book
from routebound.io.tables.layout.tidying import tidy
from routebound.io.tables.parts.places import Places
from routebound.io.tables.sheet import Row
from routebound.io.tables.words.cells import is_number
from routebound.io.tables.words.headings import key

T = TypeVar("T")


def read_products(book: Book) -> Places:
    table = book.table("products")
    headed = [at for _, at in sorted(table.candidates("product") + table.candidates("vehicle"))]
    named = [at for at in headed if key(table.label(at)) == "name"] + headed
    labels = list(dict.fromkeys(named)) or [at for at in table.free() if not table.holds(at, is_number)][:1]
    if (
        column := table.take("name" if labels and "name" in table.headings[labels[0]].words else "product", labels[:1])
    ) is None:
        raise table.lacks("product")
    tidy(table, skip_hidden=book.options.skip_hidden, is_data=lambda row: True)
    if not table.rows:
        raise table.error("there are no products under the header")
    with located(table.grid.place):
        require_within_limit("products", len(table.rows))
    seen: dict[str, Row] = {}
    for row in table.rows:
        if (earlier := seen.setdefault(row.name(column), row)) is not row:
            raise row.error(column, f"{row.name(column)!r} is already the name in row {earlier.position}")
    return Places(table, [[row] for row in table.rows], list(seen), labels)


def by_product(products: list[str], given: Mapping[str, T]) -> dict[str, T]:
    """The user's values under the products' own spelling."""
    found = {}
    for name, value in given.items():
        matches = [known for known in products if known == name] or [
            known for known in products if key(known) == key(name)
        ]
        if len(matches) != 1:
            raise unknown("product", name, products)
        found[matches[0]] = value
    return found
