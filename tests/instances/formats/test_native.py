import pytest

import routebound as rb
from tests.support import FIXTURES, TINY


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
    assert result.to_json() == (FIXTURES / "result-v1.json").read_text()
