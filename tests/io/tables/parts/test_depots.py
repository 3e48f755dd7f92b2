import pytest

import routebound as rb
from tests.io.tables.files import SHOPS, with_columns


@pytest.mark.parametrize("name", ["DEPOT", "Warehouse", "Zentrallager", "Leeds depot", "Dépôt"])
def test_the_depot_is_known_by_its_name(name):
    assert rb.from_tables(customers=[SHOPS[0], *SHOPS[2:], [name, 0, 0]], capacity=9).depot == name


def test_a_customer_with_depot_in_its_name_is_no_depot():
    with pytest.raises(rb.InputError, match="--depot LAT,LON"):
        rb.from_tables(customers=[SHOPS[0], *SHOPS[2:], ["Office Depot", 0, 0, 3]], capacity=9)


@pytest.mark.parametrize("given", ["-1.5,2", "-1.5 2", (-1.5, 2)])
def test_the_depot_may_be_a_point(given):
    instance = rb.from_tables(customers=[SHOPS[0], *SHOPS[2:]], capacity=9, depot=given)
    assert (instance.coordinates[0].tolist(), len(instance.customers)) == ([-1.5, 2], 3)


def test_several_depots_without_costs_are_fixed_ones():
    table = with_columns([*SHOPS, ["Goole", 9, 9, None]], type=["Depot", "shop", "shop", "shop", "depot"])
    instance = rb.from_tables(customers=table, capacity=9)
    assert (instance.problem, instance.depots, instance.opening_costs.tolist()) == ("lrp", ("depot", "Goole"), [0, 0])


def test_depots_serve_several_products_from_vehicles_with_homes():
    instance = rb.from_tables(
        customers={"name": ["a", "b"], "x": [1, 2], "y": [1, 2], "ice": [1, 0], "dry": [2, 3]},
        depots={"name": ["N", "S"], "x": [0, 5], "y": [0, 5]},
        fleet={"name": ["n", "s"], "count": [1, 2], "ice": [4, None], "dry": [8, 9], "home depot": ["n", "S"]},
    )
    assert (instance.products, instance.demands.tolist()) == (("ice", "dry"), [[1, 2], [0, 3]])
    assert [(each.depot, each.capacities) for each in instance.fleet] == [("N", (4, 8)), ("S", (0, 9))]


@pytest.mark.parametrize("label", ["node", "", "Unnamed: 0", "CUST NO."])
def test_a_first_row_that_is_numbered_0_and_orders_nothing_is_the_depot(label):
    table = [[label, *SHOPS[0][1:]], *([at, *row[1:]] for at, row in enumerate(SHOPS[1:]))]
    assert rb.from_tables(customers=table, capacity=9).customers == ("1", "2", "3")
