import numpy as np
import pytest

import routebound as rb
from routebound.instances.fingerprint import fingerprint
from tests.support import tiny_rich_prp
from tests.support.samples import week

TWO = {"demands": np.ones((2, 2, 3)), "products": ["gas", "oil"]}


@pytest.mark.parametrize(
    ("fields", "name", "stored"),
    [
        ({"unit_costs": [1, 2, 3]}, "unit_costs", [[1, 2, 3]]),
        ({"unit_costs": [[2, 2, 2]]}, "unit_costs", [2]),
        (TWO | {"supply": [5, 6]}, "supply", [5, 6]),
        (TWO | {"supply": {"gas": [5, 0, 5], "oil": 2}}, "supply", [[5, 0, 5], [2, 2, 2]]),
        ({"holding_costs": [1, 2, 3]}, "holding_costs", [[1], [2], [3]]),
        ({"holding_costs": {"Ash": [1, 2, 3]}}, "holding_costs", [[[0, 0, 0]], [[1, 2, 3]], [[0, 0, 0]]]),
        (TWO | {"safety_stocks": {"Ash": {"oil": 2}, "Birch": 1}}, "safety_stocks", [[0, 0], [0, 2], [1, 1]]),
        ({"stock_limits": {"Birch": 9}}, "stock_limits", [[np.inf], [np.inf], [9]]),
        (
            TWO | {"holding_costs": {"Ash": {"oil": [1, 2, 3]}, "Birch": 4}},
            "holding_costs",
            [[[0, 0, 0], [0, 0, 0]], [[0, 0, 0], [1, 2, 3]], [[4, 4, 4], [4, 4, 4]]],
        ),
    ],
)
def test_figures_come_as_lists_or_by_name_and_keep_periods_only_if_they_vary(fields, name, stored):
    assert getattr(week(**fields), name).tolist() == stored


def test_with_a_supply_nothing_is_made_unless_something_is_said_of_production():
    assert not week(supply=9).production_capacity.any()
    assert np.isinf(week(supply=9, unit_costs=2).production_capacity).all()
    assert week(supply=9, production_capacity=5).production_capacity.tolist() == [5, 5, 5]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"fleet": [rb.Vehicle("van", capacity=9, reload_minutes=0)]}, "vehicle 'van'.*the PRP has no reloading"),
        ({"fleet": [rb.Vehicle(tanks=[4, 4])]}, "the PRP has no tanks"),
        ({"fleet": [rb.Vehicle(capacity=9, step=3)]}, "the PRP has no movable walls"),
        ({"fleet": [rb.Vehicle(capacity=9, limits={"weight": 3})]}, "the PRP has no load limits"),
        ({"ready_times": [5, 5]}, "the PRP has no ready times"),
        ({"unserved_costs": 5}, "the PRP has no optional customers"),
        ({"capacity": None}, "give the vehicle's capacity, or a fleet"),
        ({"supply": [1, 2]}, "supply: expected 1 products x 3 periods"),
        ({"safety_stocks": [0, -1, 0]}, "safety_stocks, place 'Ash': must not be negative"),
        ({"closing_stocks": {"Elm": 1}}, "closing_stocks: unknown place 'Elm'"),
    ],
)
def test_a_rule_that_it_lacks_and_a_bad_figure_are_refused_by_name(fields, message):
    with pytest.raises(rb.InputError, match=message):
        week(**fields)


@pytest.mark.parametrize("seed", range(15))
def test_json_keeps_every_rule_as_version_2(tmp_path, seed):
    rb.write(instance := tiny_rich_prp(seed), tmp_path / "week.json")
    copy = rb.read(tmp_path / "week.json")
    assert copy.differences(instance) == ["name"] and fingerprint(copy) == fingerprint(instance)
    assert '"version": 2' in (tmp_path / "week.json").read_text()


@pytest.mark.parametrize(
    "change", [{"supply": 1}, {"limit_on_delivery": True}, {"unit_costs": [0, 0, 1]}, {"speed": 9}]
)
def test_a_rule_changes_the_fingerprint_and_other_formats_refuse_to_lose_it(tmp_path, change):
    plain = week(rounding="nearest").replace(customers=None)
    rb.write(plain, tmp_path / "week.prp")
    assert fingerprint(plain.replace(**change)) != fingerprint(plain)
    with pytest.raises(rb.InputError, match=r"would lose: (supply|limit on delivery|costs by period|speed);"):
        rb.write(plain.replace(**change), tmp_path / "week.prp")


@pytest.mark.parametrize("options", [{"method": "ma"}, {"method": "construct"}])
def test_the_papers_methods_refuse_the_rules_that_they_lack(options):
    with pytest.raises(rb.InputError, match="has no safety stocks and no time windows"):
        rb.solve(week(safety_stocks=1, windows={"Ash": (0, 90)}), **options)
