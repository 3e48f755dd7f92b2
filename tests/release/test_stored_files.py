"""Files that a release wrote open whole, and mean what they meant."""

import json

import pyomo.environ as pyo
import pytest

import routebound as rb
from routebound.instances.fingerprint import fingerprint
from tests.release.instances import INSTANCES, KEPT_PERIODS, LAYOUTS
from tests.release.stored import FOLDER, RELEASES, plain, recorded

MEANINGS = {release: recorded(release, "meanings") for release in RELEASES}
STORED = [(release, name) for release in RELEASES for name in MEANINGS[release]]
MODELS = [(release, name, formulation) for release, name in STORED for formulation in MEANINGS[release][name]["models"]]
RESULTS = [(release, path.name) for release in RELEASES for path in sorted((FOLDER / release).glob("*.result.json"))]


def instance_name(result_file):
    return result_file.partition(".")[0]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("release", "name"), STORED)
def test_a_stored_instance_opens_whole(release, name, layout):
    instance = rb.read(FOLDER / release / f"{name}{layout}")
    assert instance == INSTANCES[name].replace(name=name)
    fields = MEANINGS[release][name]["fields"]
    for field in fields.keys() - {"notes", "fleet"}:
        assert plain(getattr(instance, field)) == fields[field], field
    for vehicle, released in zip(instance.fleet, fields.get("fleet", ()), strict=True):
        assert {field: plain(getattr(vehicle, field)) for field in released} == released


@pytest.mark.parametrize(("release", "file"), RESULTS)
def test_a_stored_result_opens_whole(release, file):
    path = FOLDER / release / file
    stored = json.loads(path.read_text(encoding="utf-8"))
    reopened = rb.read_result(path).to_dict()
    assert {key: reopened[key] for key in stored} == stored


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("release", "file"), RESULTS)
def test_a_stored_plan_is_feasible_at_its_stored_cost(release, file, layout):
    instance = rb.read(FOLDER / release / f"{instance_name(file)}{layout}")
    stored = rb.read_result(FOLDER / release / file)
    checked = rb.check(instance, rb.read_plan(FOLDER / release / file, instance))
    assert checked.violations == ()
    assert checked.cost == pytest.approx(stored.cost)
    assert {part: checked.costs[part] for part in stored.costs} == pytest.approx(stored.costs)
    assert stored.fingerprint in (None, fingerprint(instance))


@pytest.mark.parametrize("name", KEPT_PERIODS)
def test_a_stored_result_says_how_many_periods_were_kept(name):
    kept = rb.read_result(FOLDER / RELEASES[-1] / f"{name}.kept.result.json")
    assert kept.kept_periods == KEPT_PERIODS[name]


@pytest.mark.parametrize(("release", "name"), STORED)
def test_a_released_instance_is_still_written_as_the_release_wrote_it(release, name, tmp_path):
    rb.write(INSTANCES[name].replace(name=name), tmp_path / "now.json")
    assert json.loads((tmp_path / "now.json").read_text(encoding="utf-8")) == recorded(release, name)


@pytest.mark.parametrize(("release", "name", "formulation"), MODELS)
def test_a_model_keeps_the_variables_that_users_constrain(release, name, formulation):
    model = rb.models.build(INSTANCES[name], formulation)
    released = MEANINGS[release][name]["models"][formulation]
    assert [component for component in released if model.find_component(component) is None] == []
    sizes = {variable.name: len(variable) for variable in model.component_objects(pyo.Var) if variable.name in released}
    assert sizes == {variable: released[variable] for variable in sizes}


@pytest.mark.parametrize("kind", ["MCVRP", "LRP", "PRP", "Vehicle"])
def test_the_stored_instances_use_every_argument_of_the_last_release(kind):
    documents = [recorded(RELEASES[-1], name) for name in MEANINGS[RELEASES[-1]]]
    if kind == "Vehicle":
        documents = [vehicle for document in documents for vehicle in document.get("fleet", ())]
    else:
        documents = [document for document in documents if document["problem"] == kind.lower()]
    arguments = recorded(RELEASES[-1], "surface")["python"][kind]["arguments"]
    # Files state some defaults too, so an argument counts as used only if it has two values.
    assert [name for name in arguments if len({repr(document.get(name)) for document in documents}) < 2] == []
