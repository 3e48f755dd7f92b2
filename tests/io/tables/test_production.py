import math
from datetime import date

import pytest

import routebound as rb
from tests.io.tables.files import read, said, warned, workbook
from tests.support import tiny_rich_prp
from tests.support.samples import week

WEEK = {
    "plant": [["name", "x", "y"], ["Works", 0, 0]],
    "customers": [["name", "x", "y"], ["Ash", 3, 4], ["Birch", 6, 8]],
    "products": [["name"], ["gas"], ["oil"]],
    "demand": [["customer", "product", "Mon", "Tue"], ["Ash", "gas", 1, 2], ["Birch", "oil", 3, 4]],
    "vehicle": [["setting", "value"], ["capacity", 20]],
}


def settings(*rows):
    return {"vehicle": [*WEEK["vehicle"], *rows]}


@pytest.mark.parametrize("seed", range(15))
def test_tables_keep_every_rule(tmp_path, seed):
    rb.write(instance := tiny_rich_prp(seed), path := tmp_path / ("week.xlsx" if seed % 5 == 0 else "week"))
    assert set(rb.read(path).differences(instance)) <= {"name", "speed"}


def test_a_supply_alone_makes_nothing_unless_the_capacity_is_called_unlimited(tmp_path):
    instance = read(tmp_path, WEEK | {"products": [["name", "supply"], ["gas", 3], ["oil", 7]]})
    assert not instance.production_capacity.any() and "nothing is made" in said(instance)
    rb.write(week(supply=3, production_capacity=math.inf), tmp_path / "week")
    assert rb.read(tmp_path / "week").production_capacity.min() == math.inf


def test_a_unit_cost_beside_a_supply_is_warned_of_until_a_capacity_is_given(tmp_path):
    sheets = WEEK | {"products": [["name", "supply", "unit cost"], ["gas", 3, 2], ["oil", 7, 2]]}
    assert "makes whatever it lacks" in warned(read(tmp_path, sheets))
    for capacity in (0, "unlimited"):
        plant = [["name", "x", "y", "production capacity"], ["Works", 0, 0, capacity]]
        assert not read(tmp_path, sheets | {"plant": plant}).warnings


@pytest.mark.parametrize(
    "sheets",
    [
        {"Supply": [["product", "Monday", "Tuesday"], ["gas", 5, None], ["oil", 6, 7]]},
        {"Supply": [["day", "gas", "oil"], ["Tue", None, 7], ["Mon", 5, 6]]},
        {"Receipts": [["day", "item", "qty"], [1, "gas", 5], [1, "oil", 6], [2, "oil", 3], [2, "oil", 4]]},
        {"periods": [["period", "gas supply", "supply oil"], ["Mon", 5, 6], ["Tue", None, 7]]},
    ],
)
def test_a_supply_by_period_may_be_laid_out_in_several_ways(tmp_path, sheets):
    instance = read(tmp_path, WEEK | sheets)
    assert instance.supply.tolist() == [[5, 0], [6, 7]] and not instance.warnings


def test_a_cost_for_a_named_place_or_product_wins_over_one_for_all(tmp_path):
    days = [date(2031, 3, 3), date(2031, 3, 4)]
    sheets = {
        "demand": [["customer", "product", *days], *WEEK["demand"][1:]],
        "products": [["name", "unit cost", "holding cost"], ["gas", 1, 0.5], ["oil", 2, 0.5]],
        "periods": [["period", "setup cost"], [1, 10], [2, 30]],
        "Costs": [
            ["date", "place", "product", "unit cost", "holding cost"],
            ["2031-03-04", "Ash", "oil", None, 9],
            [days[1], None, None, None, 3],
            [days[1], None, "oil", 5, None],
        ],
    }
    instance = read(tmp_path, WEEK | sheets)
    assert instance.unit_costs.tolist() == [[1, 1], [2, 5]] and instance.setup_costs.tolist() == [[10, 30]] * 2
    assert instance.holding_costs[1].tolist() == [[0.5, 3], [0.5, 9]]


def test_planners_headings_and_units_are_understood(tmp_path):
    sheets = settings(["limit on delivery", "yes"], ["speed", 50]) | {
        "plant": [["name", "x", "y", "capacity (h)"], ["Works", 0, 0, 8]],
        "customers": [
            ["name", "x", "y", "Min stock", "End stock", "Tank capacity", "Window"],
            ["Ash", 3, 4, 1, 2, 9, "8-12"],
            ["Birch", 6, 8, None, 3, 9, None],
        ],
        "products": [["name", "production time (h)", "Changeover (min)"], ["gas", 0.1, 30], ["oil", 0.2, 90]],
        "fleet": [
            ["type", "count", "gas", "oil", "max km", "barred"],
            ["rigid", 2, 4, 6, 90, "Ash"],
            ["van", 1, 3, None],
        ],
    }
    instance = read(tmp_path, WEEK | sheets)
    assert instance.safety_stocks[:, 0].tolist() == [0, 1, 0] and instance.closing_stocks[:, 0].tolist() == [0, 2, 3]
    assert instance.limit_on_delivery and instance.stock_limits[1, 0] == 9 and instance.windows[1, 1] == 720
    assert instance.setup_times.tolist() == [0.5, 1.5] and not instance.warnings
    assert instance.fleet[0] == rb.Vehicle("rigid", count=2, capacities=(4, 6), max_distance=90, barred=["Ash"])


def test_a_products_capacity_is_its_compartment_only_if_the_vehicle_has_none(tmp_path):
    sheets = WEEK | {"products": [["name", "capacity"], ["gas", 3], ["oil", 7]]}
    assert "'capacity' is not used" in warned(read(tmp_path, sheets))
    assert read(tmp_path, sheets | {"vehicle": []}).capacities.tolist() == [3, 7]


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (settings(["reload minutes", 20], ["speed", 50]), "the PRP has no reloading"),
        ({"vehicle": [["tanks"], ["4 + 4"]]}, "the PRP has no tanks"),
        (settings(["step", 5]), "the PRP has no movable walls"),
        (settings(["weight limit", 900]), "the PRP has no load limits"),
        (settings(["unserved cost", 900]), "the PRP has no optional customers"),
        (settings(["shift", "6-14"]), "the driving times are not known"),
        (
            {"supply": [["day", "gas"], ["Wed", 1]]},
            "row 2, column A .* the demand has no period 'Wed'; it has Mon, Tue",
        ),
        ({"supply": [["day", "quantity"], ["Mon", 1]]}, "say which product the supply is of"),
        ({"costs": [["day", "place", "unit cost"], ["Mon", "Ash", 1]]}, "only the plant has a unit cost"),
        ({"costs": [["day", "unit cost"], ["Mon", 1], ["Monday", 2]]}, "row 2 says otherwise"),
        ({"products": [["name", "setup time (h)"], ["gas", 1], ["oil", 2]]}, "needs a column 'production time'"),
    ],
)
def test_a_rule_that_the_prp_lacks_and_an_unclear_figure_are_refused(tmp_path, sheets, message):
    with pytest.raises(rb.InputError, match=message):
        read(tmp_path, WEEK | sheets)


@pytest.mark.parametrize(
    "sheets",
    [
        {"Supply": [["product", "Mon", "Tue"], ["gas", 0, 0]]},
        {"products": [["name", "supply"], ["gas", 0], ["oil", 0]]},
    ],
)
def test_a_supply_of_nothing_does_not_switch_production_on(tmp_path, sheets):
    assert not read(tmp_path, WEEK | sheets).production_capacity.any()


@pytest.mark.parametrize("label", ["safety stock (%)", "safety stock (days)", "initial stock %", "holding cost (%)"])
def test_shares_and_days_of_cover_are_not_taken_for_amounts(tmp_path, label):
    with pytest.raises(rb.InputError, match=r"row 1, column C.*give the \w+ \w+ as"):
        read(tmp_path, WEEK | {"stocks": [["place", "product", label], ["Ash", "gas", 10]]})


@pytest.mark.parametrize("label", ["name", "plant", "tank"])
def test_a_cost_by_period_stays_with_its_place_under_any_heading(tmp_path, label):
    instance = read(tmp_path, WEEK | {"Holding costs": [[label, "Mon", "Tue"], ["Works", 1, 2]]})
    assert instance.holding_costs[:, 0].tolist() == [[1, 2], [0, 0], [0, 0]]


@pytest.mark.parametrize("label", ["Tuesday", "2.0"])
def test_a_supply_finds_a_numbered_period_by_its_weekday_or_with_a_point(tmp_path, label):
    sheets = {
        "demand": [["customer", "product", 1, 2], ["Ash", "gas", 1, 2], ["Birch", "oil", 3, 4]],
        "periods": [["period", "name"], [1, "Mon"], [2, "Tue"]],
        "supply": [["day", "gas"], [label, 5]],
    }
    assert read(tmp_path, WEEK | sheets).supply[0].tolist() == [0, 5]


def test_a_supply_under_a_misspelt_period_is_not_dropped(tmp_path):
    with pytest.raises(rb.InputError, match=r"column C.*not a period"):
        read(tmp_path, WEEK | {"supply": [["product", "Mon", "Teu"], ["gas", 5, 6]]})


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"stocks": [["place", "product", "stock", "limit on delivery"], ["Ash", "gas", 1, "yes"]]}, "plant's row"),
        ({"stocks": [["place", "product", "stock", "supply"], ["Works", "gas", 1, 5]]}, "nothing arrives"),
        ({"stocks": [["place", "product", "stock", "reserve"], ["Ash", "gas", 1, 5]]}, "sets no stock"),
        ({"stocks": [["place", "product", "stock", "period"], ["Ash", "gas", 1, 2]]}, "all periods"),
        ({"stocks": [["place", "product", "stock", "holding cost per year"], ["Ash", "gas", 1, 2]]}, "not counted"),
        ({"periods": [["period", "vehicles"], ["Mon", 1], ["Tue", 2]]}, "same in every period"),
        ({"costs": [["product", "unit cost"], ["gas", 3]]}, "needs a column 'period'"),
        ({"Barge": [["product", "Mon", "Tue"], ["gas", 3, 4]]}, "called supply"),
    ],
)
def test_a_rule_in_a_place_where_it_is_not_read_gets_a_warning(tmp_path, sheets, words):
    assert words in warned(read(tmp_path, WEEK | sheets))


def test_a_stock_that_is_formatted_in_percent_is_not_taken_for_an_amount(tmp_path):
    book = workbook(WEEK | {"stocks": [["place", "product", "safety stock"], ["Ash", "gas", 0.1]]})
    book["stocks"]["C2"].number_format = "0%"
    with pytest.raises(rb.InputError, match="give the safety stock as a quantity"):
        read(tmp_path, book)
