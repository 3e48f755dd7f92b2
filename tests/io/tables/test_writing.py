import pytest

import routebound as rb
from routebound.instances.examples import example
from tests.support import tiny_rich


@pytest.mark.parametrize("seed", range(30))
def test_every_rule_is_written_and_read_back(tmp_path, seed):
    instance = tiny_rich(seed).replace(name="day")
    rb.write(instance, path := tmp_path / ("day.xlsx" if seed % 5 == 0 else "day"))
    copy = rb.read(path)
    # Without a speed, a unit of distance takes a minute.
    assert copy == (instance.replace(speed=60) if copy.speed and not instance.speed else instance)


def test_any_float_survives_a_workbook(tmp_path):
    instance = rb.MCVRP(
        name="day", demands=[0.1 + 0.2], capacities=[2 / 3], coordinates=[[1 / 7, 0], [1e-7 / 3, 2**0.5]]
    )
    rb.write(instance, tmp_path / "day.xlsx")
    assert rb.read(tmp_path / "day.xlsx") == instance


def test_details_and_the_names_of_periods_are_kept(tmp_path):
    texts = [f"text {at}" for at in range(10)]
    details = {"Address": texts, "opens": texts, "name": texts, "crates": list("1234567890")}
    instance = example("prp").replace(details=details, period_names=["Easter", "2", "x", "Mon", "=1"])
    rb.write(instance, tmp_path / "bakery")
    copy = rb.read(tmp_path / "bakery")
    assert (copy.details, copy.period_names, copy.warnings) == (instance.details, instance.period_names, ())


@pytest.mark.parametrize(
    "products", [("x", "name"), ("weight", "volume"), ("opens", "Total"), ("product", "customer"), ("Mon", "kg")]
)
def test_products_of_any_name_are_kept(tmp_path, products):
    instance = rb.MCVRP(
        name="day", products=products, demands=[[1, 2], [3, 0]], capacities=[5, 5], coordinates=[[0, 0], [1, 1], [2, 5]]
    )
    rb.write(instance, tmp_path / "day")
    assert rb.read(tmp_path / "day") == instance


@pytest.mark.parametrize("products", [("1", "2"), ("product", "depot"), ("quantity", "2")])
def test_a_header_is_found_among_customers_and_products_that_look_like_one(tmp_path, products):
    demands, points = [[[1, 2], [2, 1]], [[2, 2], [0, 1]]], [[0, 0], [1, 1], [2, 5]]
    instance = rb.PRP(name="week", products=products, demands=demands, capacity=9, coordinates=points)
    rb.write(instance, tmp_path / "week")
    assert rb.read(tmp_path / "week") == instance
