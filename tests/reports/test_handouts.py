import routebound as rb
from routebound.reports.cells import show
from routebound.reports.handouts import handouts
from tests.reports.samples import fleet_plan, periods_plan, split_plan


def pages(sample):
    instance, result = sample
    return list(handouts(instance, rb.check(instance, result.plan)))


def lines(table):
    return [" | ".join(map(show, row)) for row in (table.header, *table.rows)]


def test_a_page_takes_the_driver_from_the_depot_to_each_stop_and_home():
    (trip,) = pages(fleet_plan())[1].trips
    assert lines(trip.stops) == [
        "Stop | Place | Address | Open | Arrives | Starts | Leaves | Drop diesel | Drop petrol | km",
        "Start | depot |  |  |  |  | 06:26 |  |  | ",
        "1 | Elm | 4 High St | 06:00\u201306:40 | 06:40 |  | 06:50 | 1 | 2 | 14.0",
        "2 | Cedar | 3 High St | 08:00\u201309:00 | 07:07 | 08:00 | 08:10 | 2 | 1 | 17.0",
        "Home | depot |  |  | 08:23 |  |  |  |  | 13.0",
    ]
    assert trip.heading == "Route 3, weight 9 of 12"


def test_a_vehicles_trips_share_a_page_and_each_says_what_goes_in_which_tank():
    tanker, _ = pages(fleet_plan())
    assert tanker.title == "tanker" and len(tanker.trips) == 2
    assert lines(tanker.trips[1].loading) == [
        "Tank | Product | Load | Size",
        "1 | diesel | 6 | 6",
        "2 | petrol | 3 | 4",
    ]


def test_a_split_customers_stop_names_the_other_route():
    assert lines(pages(split_plan())[0].trips[0].stops)[4].endswith("split with route 2")


def test_each_day_has_its_own_pages_with_its_date():
    assert [page.title for page in pages(periods_plan())] == [
        "Thursday 2026-12-31: Route 1",
        "Thursday 2026-12-31: Route 2",
        "Saturday 2027-01-02: Route 1",
    ]


def test_many_columns_of_the_users_share_one():
    details = {heading: [heading.lower()] * 5 for heading in ("Street", "Town", "Phone", "Gate", "Contact")}
    header, _, first, *_ = lines(pages(split_plan(details=details))[0].trips[0].stops)
    assert header.startswith("Stop | Place | Details | Drop") and "Street: street; Town: town; Phone: phone" in first


def test_times_that_are_no_times_of_day_say_so():
    assert ("Times", "from leaving") in pages(split_plan(speed=50))[0].facts
    assert "Times" not in dict(pages(fleet_plan())[0].facts)
