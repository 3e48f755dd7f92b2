import pytest

import routebound as rb
from tests.support.samples import on_a_line, trip, violations

LARGE = on_a_line([25, 8], divide_large_orders=True)


def parts(customer, *amounts):
    return [trip(rb.Stop(customer, quantities={"1": amount})) for amount in amounts]


def test_a_large_order_may_be_divided_in_any_way():
    assert not violations(LARGE, *parts("Ash", 9, 9, 7), trip("Birch"))


@pytest.mark.parametrize(
    ("instance", "routes", "violation"),
    [
        (LARGE, [*parts("Ash", 10, 10), trip("Birch")], "customer 'Ash' for product '1' is 25, but 20 is delivered"),
        (LARGE, [*parts("Ash", 10, 10, 5), *parts("Birch", 4, 4)], "only an order that is larger than any vehicle"),
        (on_a_line([25]), parts("Ash", 10, 10, 5), "orders are not divided without --divide-large-orders"),
        (on_a_line([[1, 1]], unserved_costs=5), [trip(rb.Stop("Ash", ("1",)))], "for product '2' is not delivered"),
        (on_a_line([1, 0], visit_all=True), [trip("Ash")], "customer 'Birch' is not visited"),
        (on_a_line([1, 0], visit_all=True), [trip("Ash", "Birch"), trip("Birch")], "customer 'Birch' is on 2 routes"),
        (on_a_line([1, 0]), [trip("Ash", "Birch")], "stops at customer 'Birch' but delivers nothing it ordered"),
    ],
)
def test_each_wrong_delivery_is_put_in_words(instance, routes, violation):
    (found,) = violations(instance, *routes)
    assert violation in found


def test_a_part_of_an_order_has_its_share_of_the_weight():
    instance = LARGE.replace(measures={"weight": [50, 1]})
    assert rb.check(instance, rb.Plan(tuple(parts("Ash", 10)))).routes[0].measures == {"weight": 20}


def test_a_customer_left_out_is_paid_for_whether_or_not_it_is_listed():
    checked = rb.check(on_a_line(unserved_costs=[None, 45]), rb.Plan((trip("Ash"),)))
    assert (checked.feasible, checked.unserved, checked.costs["unserved"], checked.cost) == (True, ("Birch",), 45, 105)


def test_the_list_of_unserved_customers_must_be_true():
    assert violations(on_a_line(unserved_costs=[9, None]), trip("Ash"), unserved=("Ash", "Birch", "York")) == (
        "customer 'Ash' is listed as unserved, but route 1 stops there",
        "the plan leaves out 'York', which is not a customer",
        "the order of customer 'Birch' for product '1' is not delivered",
    )


def test_goods_that_nobody_ordered_do_not_buy_a_stop_on_the_way():
    (found,) = violations(on_a_line([0, 1]), trip(rb.Stop("Ash", quantities={"1": 1}), "Birch"))
    assert found == "route 1 stops at customer 'Ash' but delivers nothing it ordered"
