import pytest

import routebound as rb
from tests.io.tables.files import SHOPS, warned, with_columns

PLACES = [row[:3] for row in SHOPS]
TWO = with_columns(PLACES, ice=[None, 1, 0, 2], dry=[None, 3, 4, 2])
LOADS = with_columns(PLACES, Weight_kg=[None, 700, 600, 300], Volume_m3=[None, 4, 6, 7])


@pytest.mark.parametrize(
    "given", [{"capacity": {"weight": "1 t", "volume": 10}}, {"vehicle": {"Payload (t)": 1, "Capacity (m3)": 10}}]
)
def test_the_weight_and_volume_of_one_load_are_never_split(given):
    instance = rb.from_tables(customers=LOADS, **given)
    assert dict(zip(instance.products, instance.capacities, strict=True)) == {"weight": 1000, "volume": 10}
    assert not instance.split


def test_products_of_their_own_are_still_split():
    assert rb.from_tables(customers=TWO, capacity={"ice": 5, "dry": 5}).split


@pytest.mark.parametrize(
    "cell",
    [
        "6000 + 6000 + 4000",
        "2 x 6000; 4000",
        "6000,6000,4000",
        "6000 6000 4000",
        "6/6/4 m3",
        "6,000; 6,000; 4,000",
        [6000, 6000, 4000],
    ],
)
def test_tanks_are_listed_in_one_cell(cell):
    table = with_columns(PLACES, diesel_l=[None, 1000, 0, 2000], petrol_l=[None, 3000, 4000, 2000])
    instance = rb.from_tables(customers=table, vehicle=[{"tanks": cell}])
    assert (instance.products, instance.fleet[0].tanks) == (("diesel", "petrol"), (6000, 6000, 4000))


def test_one_capacity_for_listed_products_is_a_space_with_walls():
    instance = rb.from_tables(
        customers=TWO, products={"name": ["ice", "dry"]}, vehicle={"capacity": 9, "compartments": 2, "step": 3}
    )
    assert instance.fleet == (rb.Vehicle("vehicle", capacity=9, compartments=2, step=3),)


def test_a_weight_limit_takes_the_weight_of_a_unit_from_the_products():
    products = {"name": ["ice", "dry"], "capacity": [5, 9], "Weight (kg)": [500, 250]}
    instance = rb.from_tables(customers=TWO, products=products, vehicle={"Max weight (t)": 2})
    assert (instance.measures["weight"].tolist(), instance.fleet[0].limits) == ([500, 250], {"weight": 2000})


@pytest.mark.parametrize(
    ("label", "weights"), [("Weight", [[50, 0], [0, 0], [0, 30]]), ("Unit weight", [[100, 0], [0, 0], [0, 90]])]
)
def test_each_order_line_may_have_its_weight(label, weights):
    lines = [["customer", "product", "qty", label], ["Ash", "ice", 2, 50], ["Cedar", "dry", 3, 30]]
    instance = rb.from_tables(customers=PLACES, orders=lines, vehicle={"ice": 5, "dry": 5, "payload": 100})
    assert (instance.measures["weight"].tolist(), instance.split) == (weights, True)


def test_a_weight_that_is_known_only_for_the_whole_order_keeps_it_whole():
    table = with_columns(TWO, weight=[None, 40, 50, 60])
    instance = rb.from_tables(customers=table, capacity={"ice": 5, "dry": 5}, vehicle={"max weight": 100})
    assert (instance.measures["weight"].sum(axis=1).tolist(), instance.split) == ([40, 50, 60], False)


def test_quantities_that_are_weights_count_against_a_payload():
    table = with_columns(PLACES, ice_t=[None, 1, 0, 2], dry_kg=[None, 3000, 400, 200])
    instance = rb.from_tables(customers=table, vehicle={"ice (t)": 5, "dry (t)": 5, "payload (t)": 6})
    assert (instance.order_measures[0].sum() / instance.fleet[0].limits["weight"]) == pytest.approx(4 / 6)


def test_a_limit_whose_measure_the_orders_lack_is_warned_of():
    assert "'max weight' is not used" in warned(
        rb.from_tables(customers=SHOPS, vehicle={"capacity": 9, "max weight": 5})
    )


def test_a_whole_capacity_beside_fixed_compartments_is_warned_of():
    instance = rb.from_tables(customers=TWO, capacity={"ice": 5, "dry": 5}, vehicle={"capacity": 8})
    assert "capacity of 8 is not used" in warned(instance)


def test_a_plain_list_of_stops_may_have_a_table_of_vehicles():
    instance = rb.from_tables(customers=PLACES, vehicle={"vehicles": 1, "cost per km": 2, "max hours": 8, "speed": 50})
    assert (instance.to_visit.all(), instance.vehicles, instance.fleet[0].max_minutes) == (True, 1, 480)


@pytest.mark.parametrize("label", ["Demand ('000 litres)", "Demand in 1000 l", "Menge (Tsd. Liter)"])
def test_orders_may_be_in_thousands(label):
    instance = rb.from_tables(customers=[["name", "x", "y", label], *SHOPS[1:]], capacity="9000 l")
    assert instance.capacities.tolist() == [9]


@pytest.mark.parametrize("label", ["Weight per pallet (kg)", "kg/pallet"])
def test_a_weight_for_each_pallet_is_multiplied_by_the_pallets(label):
    customers = with_columns(**{label: [None, 100, 200, 300]})
    instance = rb.from_tables(customers=customers, vehicle={"capacity": 9, "Max weight (t)": 2})
    assert instance.measures["weight"].ravel().tolist() == [200, 600, 1200]
    assert instance.fleet[0].limits == {"weight": 2000}
