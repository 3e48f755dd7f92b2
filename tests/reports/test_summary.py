from rich.cells import cell_len

import routebound as rb
from routebound.reports.cells import Table
from routebound.reports.summary import layout
from tests.reports.samples import depots_plan, fleet_plan, odd_plan, periods_plan, result_of, route, shops, split_plan


def words(sample):
    return " ".join(rb.summary(*sample).split())


def test_it_has_each_stops_time_the_trips_the_tanks_and_who_is_left_out():
    text = words(fleet_plan())
    assert "2 tanker 2 07:02 07:58 36 6 3 15 90% 07:13 Ash* (diesel 4) → 07:36 Birch" in text
    assert "2 diesel 6 of 6 | petrol 3 of 4" in text and "Left out Price Fir 5.00" in text
    assert "Hours 3.9 Vehicles 2 Left out 1" in text


def test_split_customers_are_marked_with_what_they_get():
    text = words(split_plan())
    assert "Birch → Cedar* (frozen 4)" in text and "Cedar* (dry 16) → Elm" in text


def test_an_lrp_shows_its_loads_by_product_and_its_depots_in_total():
    text = words(depots_plan(products=True))
    assert "Load frozen Load dry" in text and "East 1 33 100 33%" in text


def test_periods_go_by_their_names():
    assert "Wed 1 " in words(periods_plan(["Mon", "Tue", "Wed"])).partition("Stops")[2]


def test_customers_who_ordered_nothing_are_named():
    instance = shops(demands=[(3, 14), (0, 0), (4, 16), (0, 0), (0, 0)])
    assert "ordered nothing: Birch, Elm, Fir." in words(result_of(instance, rb.Plan((route("Ash", "Cedar"),))))


def test_right_to_left_names_are_fenced_so_that_stops_read_in_driving_order():
    instance = rb.MCVRP(
        coordinates=[(0, 0), (1, 0), (1, 1)], customers=["سوق 1", "שוק 2"], demands=[1, 1], capacities=2
    )
    text = words(result_of(instance, rb.Plan((route(*instance.customers),))))
    assert "\u200e → \u200e".join(instance.customers) in text and "\u200e\u200e" not in text


def test_columns_line_up_beside_wide_letters():
    lines = layout(Table("", ("Name", "Load"), [("北京华联", 1), ("Ash", 22)])).splitlines()
    assert len(set(map(cell_len, lines))) == 1


def test_the_terminal_gets_no_control_characters():
    text = rb.summary(*odd_plan())
    assert "\x1b" not in text and r"[red]\x1b[31m" in text and "=1+1" in text
