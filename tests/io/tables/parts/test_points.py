import pytest

import routebound as rb


def point(**cells):
    rows = [["name", *cells, "demand"], ["depot", *cells.values()], ["a", *cells.values(), 1]]
    return rb.from_tables(customers=rows, capacity=9).coordinates[1].tolist()


@pytest.mark.parametrize(
    ("lat", "lon"),
    [
        ("33.5 S", "70.25 W"),
        ("S33.5", "W70.25"),
        ("33°30'S", "70°15'00\"W"),
        ("-33 30 0", "-70 15 0"),
        ("-33,5°", "-70,250"),
        ("33° 30\u2032 S", "70:15:00W"),
    ],
)
def test_degrees_may_have_minutes_and_compass_letters(lat, lon):
    assert point(lat=lat, lon=lon) == [-33.5, -70.25]


@pytest.mark.parametrize(
    "cell",
    [
        "-33.5, -70.25",
        "(-33.5,-70.25)",
        "-33,5; -70,25",
        "-33.5 -70.25",
        "33°30'S 70°15'W",
        "70.25W, 33.5S",
        "POINT(-70.25 -33.5)",
        (-33.5, -70.25),
        "-33,5, -70,25",
        "S 33.5 W 70.25",
    ],
)
def test_both_coordinates_may_stand_in_one_cell(cell):
    assert point(Location=cell) == point(GPS=cell) == [-33.5, -70.25]


def test_a_heading_may_put_the_longitude_first():
    assert point(**{"lon/lat": "-70.25, -33.5"}) == [-33.5, -70.25]


@pytest.mark.parametrize(
    ("lat", "lon", "message"), [("70 W", "33 S", "swapped"), (95, 3, "from -90 to 90"), ("3 N", "4 O", "write E or W")]
)
def test_a_coordinate_in_doubt_is_refused(lat, lon, message):
    with pytest.raises(rb.InputError, match=message):
        point(lat=lat, lon=lon)


def test_the_customers_coordinates_win_over_the_depots_beside_them():
    rows = [["name", "Depot lat", "Depot lon", "Customer lat", "Customer lon", "demand"], ["a", 50, 8, 51, 9, 1]]
    assert rb.from_tables(customers=rows, depot=(50, 8), capacity=5).coordinates.tolist() == [[50, 8], [51, 9]]
