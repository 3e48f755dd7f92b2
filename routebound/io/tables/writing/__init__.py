"""From an instance to the tables that describe it."""

from typing import Any

from routebound.io.tables.words.headings import bare
from routebound.io.tables.writing.columns import Tables, distance_cost, plain_details, table
from routebound.io.tables.writing.production import production_tables
from routebound.io.tables.writing.routing import routing_tables


def to_tables(instance: Any) -> Tables:
    """Rows by table, each under its header."""
    tables = production_tables(instance) if instance.problem == "prp" else routing_tables(instance)
    tables["vehicle"] = [
        ["setting", "value"],
        *tables["vehicle"],
        ["vehicles", instance.vehicles],
        ["cost per route", instance.route_cost],
        [distance_cost(instance), instance.distance_cost],
        ["rounding", instance.rounding],
    ]
    names = [*instance.origins, *instance.customers]
    for title, corner in (("distances", None), ("durations", "minutes")):
        if (matrix := getattr(instance, title)) is not None:
            tables[title] = [
                [corner, *names],
                *([name, *row] for name, row in zip(names, matrix.tolist(), strict=True)),
            ]
    plain = dict(plain_details(instance))
    if others := [(label, texts) for label, texts in instance.details.items() if label not in plain]:
        tables["details"] = table(
            [("customer" if "name" in map(bare, dict(others)) else "name", instance.customers), *others]
        )
    return tables
