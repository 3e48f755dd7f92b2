from datetime import date

import pandas as pd
import pytest

import routebound as rb
from tests.io.tables.files import warned

TABLES = {
    "plant": {"name": "works", "x": 0, "y": 0, "production capacity": 50, "holding cost": 1},
    "customers": [{"name": "a", "x": 1, "y": 1, "stock limit": 9}, {"name": "b", "x": 2, "y": 0}],
    "products": {"name": ["p", "q"], "setup cost": [5, 6], "holding cost": [2, 3]},
    "vehicle": {"capacity": 30},
}
LONG = [["customer", "product", "period", "quantity"], ["a", "p", 1, 4], ["A", "Q", 2, 5], ["b", "p", 2, 6]]
FRAME = pd.DataFrame(LONG[1:], columns=LONG[0]).replace({"A": "a", "Q": "q"})
DEMANDS = [
    LONG,
    [["customer", "product", "Week 2", "Week 1"], ["a", "p", None, 4], ["a", "q", 5, 0], ["b", "p", 6, ""]],
    [["customer", "product", "Tues", "Mon", "Total"], ["a", "p", 0, 4, 4], [None, "q", 5, 0, 5], ["b", "p", 6, 0, 6]],
    [["customer", "period", "p", "q"], ["a", 1, 4, 0], ["a", 2, 0, 5], ["b", 2, 6, 0]],
    [
        ["Kunde", "Artikel", "Lieferdatum", "Menge"],
        ["b", "p", "1.1.2027", 2],
        ["b", "p", "01.01.2027", 4],
        ["a", "q", "1.1.2027", 5],
        ["a", "p", "31.12.2026", 4],
    ],
    [
        ["customer", "product", "Demand", None],
        [None, None, "Mon", "Tue"],
        ["a", "p", 4],
        ["a", "q", 0, 5],
        ["b", "p", 0, 6],
    ],
    [["customer", "p", None, "q", None], [None, "Mon", "Tue", "Mon", "Tue"], ["a", 4, 0, 0, 5], ["b", 0, 6]],
    FRAME.set_index(["customer", "product", "period"]),
    FRAME.pivot(index=["customer", "product"], columns="period"),
    FRAME.pivot(index="customer", columns=["product", "period"], values="quantity"),
]


@pytest.mark.parametrize("demand", DEMANDS)
def test_demand_by_period_may_be_long_or_wide(demand):
    instance = rb.from_tables(**TABLES, demand=demand)
    assert (instance.demands.tolist(), instance.warnings) == ([[[4, 0], [0, 5]], [[0, 6], [0, 0]]], ())


def test_a_places_stock_column_wins_over_the_products():
    instance = rb.from_tables(**TABLES, demand=LONG)
    assert instance.holding_costs.tolist() == [[1, 1], [2, 3], [2, 3]]
    assert instance.stock_limits[:, 0].tolist() == [float("inf"), 9, float("inf")]


def test_a_day_with_no_rows_is_not_skipped_in_silence():
    rows = [
        ["customer", "product", "date", "quantity"],
        ["a", "p", date(2026, 3, 4), 1],
        ["a", "p", date(2026, 3, 2), 2],
    ]
    instance = rb.from_tables(**TABLES, demand=rows, periods={"date": ["2026-03-04"], "capacity": [7]})
    assert (instance.period_names, instance.production_capacity.tolist()) == (("2026-03-02", "2026-03-04"), [50, 7])
    assert "Tuesday 3 March" in warned(instance)


def test_weekdays_may_run_over_two_weeks():
    instance = rb.from_tables(
        **TABLES, demand=[["customer", "product", "Sat", "Sun", "Mon", "Sat"], ["a", "p", 1, 2, 3, 4]]
    )
    assert instance.demands[0, 0].tolist() == [1, 2, 3, 4]


def test_stocks_and_costs_are_converted_to_the_unit_of_the_demand():
    products = {"name": ["p"], "unit cost (€/t)": [500], "stock limit (t)": [2]}
    demand = [["customer", "period", "quantity (kg)"], ["a", 1, 400]]
    instance = rb.from_tables(**TABLES | {"products": products}, demand=demand, capacity="3 t")
    assert (instance.unit_costs[0], instance.stock_limits[0, 0], instance.capacity) == (0.5, 2000, 3000)


def test_mondays_of_different_weeks_are_not_added_up():
    rows = [["customer", "product", "week", "day", "qty"], ["a", "p", 1, "Mon", 1], ["a", "p", 1, "Tue", 1]]
    with pytest.raises(rb.InputError, match="name each period in one column"):
        rb.from_tables(**TABLES, demand=[*rows, ["a", "p", 2, "Mon", 1]])
