"""Files that the release wrote open whole, and mean what they meant."""

import json

import numpy as np
import pyomo.environ as pyo
import pytest

import routebound as rb
from tests.release.instances import INSTANCES, LAYOUTS
from tests.support import FIXTURES

FOLDER = FIXTURES / "release"
MEANINGS = json.loads((FOLDER / "meanings.json").read_text())


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("name", MEANINGS)
def test_a_stored_instance_opens_whole(name, layout):
    instance, fields = rb.read(FOLDER / f"{name}{layout}"), MEANINGS[name]["fields"]
    assert instance == INSTANCES[name].replace(name=name)
    for field in fields.keys() - {"notes"}:
        assert np.asarray(getattr(instance, field)).tolist() == fields[field], field


@pytest.mark.parametrize("name", MEANINGS)
def test_a_stored_result_opens_whole(name):
    path = FOLDER / f"{name}.result.json"
    stored, reopened = json.loads(path.read_text()), rb.read_result(path).to_dict()
    assert {key: reopened[key] for key in stored} == stored


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("name", MEANINGS)
def test_a_stored_plan_is_feasible_at_its_stored_cost(name, layout):
    instance, path = rb.read(FOLDER / f"{name}{layout}"), FOLDER / f"{name}.result.json"
    checked, stored = rb.check(instance, rb.read_plan(path, instance)), rb.read_result(path)
    assert checked.violations == ()
    assert checked.cost == pytest.approx(stored.cost)
    assert {part: checked.costs[part] for part in stored.costs} == pytest.approx(stored.costs)


@pytest.mark.parametrize("name", MEANINGS)
def test_a_released_instance_is_still_written_as_the_release_wrote_it(name, tmp_path):
    rb.write(INSTANCES[name].replace(name=name), tmp_path / "now.json")
    assert json.loads((tmp_path / "now.json").read_text()) == json.loads((FOLDER / f"{name}.json").read_text())


@pytest.mark.parametrize("formulation", ["strong", "paper"])
@pytest.mark.parametrize("name", MEANINGS)
def test_a_model_keeps_the_variables_that_users_constrain(name, formulation):
    model, released = rb.models.build(INSTANCES[name], formulation), MEANINGS[name]["models"][formulation]
    assert all(model.component(component) is not None for component in released)
    sizes = {variable.name: len(variable) for variable in model.component_objects(pyo.Var) if variable.name in released}
    assert sizes == {variable: released[variable] for variable in sizes}
