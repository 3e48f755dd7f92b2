import pytest

import routebound as rb
from tests.io.tables.files import warned

STATIONS = [["name", "x", "y", "diesel (l)", "petrol (l)"], ["depot", 0, 0], ["Ash", 3, 4, 900, 200]]


def tanker(columns, **more):
    return rb.from_tables(customers=STATIONS, vehicles={"name": ["T"]} | {k: [v] for k, v in columns.items()}, **more)


@pytest.mark.parametrize(
    ("columns", "tanks"),
    [
        ({"tanks": "5000,3000"}, (5000, 3000)),
        ({"tanks": "[4000, 2000]"}, (4000, 2000)),
        ({"tanks": "2x5000,1x3000"}, (5000, 5000, 3000)),
        ({"tanks (m3)": "7,5"}, (7500,)),
        ({"Comp 1": 5000, "Comp 2": 4000, "Comp 3": None}, (5000, 4000)),
        ({"Tank1 (m3)": 5, "Tank2 (m3)": 0, "Tank3 (m3)": 3, "Total capacity": 8000}, (5000, 3000)),
        ({"Number of tanks": 3, "Tank size": 6000}, (6000,) * 3),
        ({"Compartments": 2, "Compartment size": 6000}, (6000,) * 2),
        ({"Kammern": 2, "Kammervolumen": "6000 + 100"}, (6000, 100)),
        ({"Compartments (l)": 6000}, (6000,)),
    ],
)
def test_tanks_are_read_however_they_are_laid_out(columns, tanks):
    instance = tanker(columns)
    assert instance.fleet[0].tanks == tanks
    assert "not used" not in warned(instance)


def test_a_column_of_lists_has_no_decimal_commas():
    vehicles = {"name": ["A", "B"], "tanks (m3)": ["8,6,6", "8,6"]}
    assert rb.from_tables(customers=STATIONS, vehicles=vehicles).fleet[1].tanks == (8000, 6000)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"Tanks": 3, "Litres": 18000}, "expected the size of each tank"),
        ({"Number of tanks": 3, "Tank sizes": "10 + 20"}, "says 3 tanks, but the row has the sizes of 2"),
        ({"Number of tanks": 1e9, "Tank size": 5}, "limit"),
    ],
)
def test_tanks_that_do_not_add_up_are_refused(columns, message):
    with pytest.raises(rb.InputError, match=message):
        tanker(columns)


def test_a_payload_beside_tanks_needs_a_density_in_any_unit():
    columns = {"Tanks (m3)": "6+6", "Max payload (t)": 9}
    assert "'Max payload (t)' is not used" in warned(tanker(columns))
    instance = tanker(columns, products={"Product": ["diesel", "petrol"], "Density (kg/m³)": [840, 740]})
    assert instance.measures["weight"].tolist() == pytest.approx([0.84, 0.74])
    assert instance.fleet[0].limits == {"weight": 9000}
