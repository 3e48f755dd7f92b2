"""Programs written against a release keep working."""

import copy
import dataclasses

import pytest

import routebound as rb
from tests.release.instances import INSTANCES
from tests.release.stored import FOLDER, RELEASES, recorded
from tests.release.surface import breaks, surface

LAST_SURFACE = recorded(RELEASES[-1], "surface")


@pytest.mark.parametrize("release", RELEASES)
def test_every_released_name_argument_command_flag_and_parameter_is_still_there(release):
    present = surface()
    # A field may have become an attribute that only instances have.
    for instance in INSTANCES.values():
        members = present["python"][type(instance).__name__]["members"]
        members |= {name: {} for name in vars(instance).keys() - members.keys()}
    assert list(breaks(recorded(release, "surface"), present)) == []


@pytest.mark.parametrize("release", RELEASES)
def test_progress_and_stages_keep_their_fields_in_order(release):
    result = rb.read_result(FOLDER / release / "lrp-matrix.result.json")
    assert result.history[0]._fields[:3] == ("seconds", "cost", "bound")
    assert result.stages[0]._fields[:4] == ("name", "seconds", "cost", "bound")
    assert dataclasses.is_dataclass(result)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda s: s["python"].pop("check"), "python / check is gone"),
        (lambda s: s["python"]["plots"].pop("loads"), "plots / loads is gone"),
        (lambda s: s["python"]["LRP"]["arguments"].pop("route_cost"), "route_cost is gone"),
        (lambda s: s["python"]["Vehicle"]["arguments"].pop("tanks"), "tanks is gone"),
        (lambda s: s["python"]["Result"]["members"].pop("gap"), "gap is gone"),
        (lambda s: s["python"]["Route"]["positions"].insert(1, "vehicle"), "Route / positions were"),
        (lambda s: s["python"]["solve"]["arguments"].update(seed="0"), "seed was 1, but is 0"),
        (lambda s: s["python"]["solve"]["arguments"].update(fleet="required"), "fleet is new and required"),
        (lambda s: s["command"]["commands"].pop("export"), "export is gone"),
        (lambda s: s["command"]["commands"]["solve"]["flags"].pop("-o"), "-o is gone"),
        (lambda s: s["command"]["commands"]["solve"]["flags"]["--set"].update(repeats=False), "repeats was True"),
        (lambda s: s["methods"].pop("tabu mcvrp"), "tabu mcvrp is gone"),
        (lambda s: s["methods"]["ma lrp"]["parameters"].pop("max_labels"), "max_labels is gone"),
    ],
)
def test_a_break_is_noticed(damage, message):
    damage(damaged := copy.deepcopy(LAST_SURFACE))
    (found,) = breaks(LAST_SURFACE, damaged)
    assert message in found
