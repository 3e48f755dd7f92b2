import json

import pytest

import routebound as rb
from routebound.io.formats.native import read_native, write_native
from tests.support import FIXTURES, TINY, tiny_rich
from tests.support.samples import on_a_line


@pytest.mark.parametrize("target", ["copy.json", "copy.xlsx", "folder"])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("problem", TINY)
def test_json_and_tables_hold_every_instance(tmp_path, problem, seed, target):
    instance = TINY[problem](seed)
    rb.write(instance, tmp_path / target)
    assert rb.read(tmp_path / target).differences(instance) == ["name"]


def test_files_of_format_version_1_open_whole():
    instance, result = rb.read(FIXTURES / "instance-v1.json"), rb.read_result(FIXTURES / "result-v1.json")
    assert (instance.customers, instance.products, instance.route_limit) == (
        ("007", "Café", "=1+1"),
        ("frozen", "dry"),
        60,
    )
    assert (result.status, result.bound, result.stages[0].name) == ("optimal", result.cost, "search and bound")
    assert rb.check(instance, result.plan).costs == result.costs
    assert result.to_json().replace(' "warnings": [],\n', "") == (FIXTURES / "result-v1.json").read_text()


@pytest.mark.parametrize("seed", range(34))
def test_version_2_holds_every_rule(seed):
    instance = tiny_rich(seed).replace(name="rich")
    assert read_native(text := write_native(instance)) == instance
    assert json.loads(text)["version"] == 2


def test_what_version_1_can_hold_is_written_as_before():
    path = FIXTURES / "instance-v1.json"
    assert write_native(rb.read(path)) == path.read_text(encoding="utf-8")
    for instance in (on_a_line(visit_all=True), on_a_line(problem=rb.LRP, capacity=5)):
        assert json.loads(write_native(instance))["version"] == 1


@pytest.mark.parametrize(
    "instance",
    [
        on_a_line([1, 0], visit_all=True),
        on_a_line(rounding="tenths"),
        on_a_line(details={"street": ["High St", ""]}),
        on_a_line(problem=rb.LRP, capacity=5, products=["feed"]),
        on_a_line([1], distances=[[0, None], [1, 0]]),
        TINY["prp"](1).replace(period_names=["Mon", "Tue", "Wed"]),
    ],
)
def test_anything_newer_makes_it_version_2(instance):
    copy = read_native(text := write_native(instance))
    assert json.loads(text)["version"] == 2 and copy == instance and write_native(copy) == text
