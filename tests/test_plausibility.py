import numpy as np
import pytest

import routebound as rb
from routebound.instances.geography import straight_lines
from routebound.plausibility import instance_warnings, plan_warnings
from tests.support import EXAMPLES
from tests.support.samples import week

TOWNS = np.array(
    [(52.09, 5.12), (52.37, 4.9), (51.92, 4.48), (52.16, 5.39), (51.98, 5.91), (51.44, 5.48), (52.51, 6.09)]
)
EVERYONE = np.arange(len(TOWNS))


def towns(points=TOWNS, **changes):
    given = {"coordinates": points, "geographic": True, "demands": [4] * (len(points) - 1), "capacities": 10}
    return rb.MCVRP(**given | changes)


def moved(point, points=TOWNS, at=2):
    return np.vstack([points[:at], point, points[at + 1 :]])


ROADS = 1.3 * straight_lines(towns(), EVERYONE, EVERYONE)
SHUFFLED = [0, 6, 4, 5, 2, 3, 1]


def with_entry(value, tail=1, head=2):
    matrix = ROADS.copy()
    matrix[tail, head] = value
    return matrix


@pytest.mark.parametrize(
    ("instance", "cause"),
    [
        (towns(demands=[0] * 6), "nobody has ordered"),
        (towns(moved((0, 0))), "'2' is at 0, 0"),
        (towns(moved((0, 0), moved((0, 0)), 0)), "'depot', '2' are at 0, 0"),
        (towns(moved((0, 0)), distances=ROADS), "'2' is at 0, 0"),
        (towns(moved((0, 0), TOWNS * 1e4), geographic=False), "'2' is at 0, 0"),
        (towns(moved((4.48, 51.92))), "'2' (at 4.48, 51.92) is far from all other places"),
        (towns(moved((51.92, -4.48))), "'2' (at 51.92, -4.48) is far"),
        (towns(moved((5192, 448), TOWNS * 10), geographic=False), "'2' (at 5192, 448) is far"),
        (towns(TOWNS[:, ::-1]), "look swapped"),
        (towns((TOWNS - (11, 80))[:, ::-1]), "look swapped"),
        (towns(TOWNS[:, ::-1], geographic=False), "look like degrees"),
        (towns(TOWNS - (15, 125), geographic=False), "look like degrees"),
        (towns(distances=1000 * ROADS), "about 1,300 times the straight lines in kilometres; are they in metres"),
        (towns(distances=ROADS / 1.609), "in miles"),
        (towns(distances=ROADS / 70), "in hours"),
        (towns(distances=with_entry(5.7)), "from '1' to '2' it gives 5.7, but the straight line is 57.7 km"),
        (towns(distances=ROADS[np.ix_(SHUFFLED, SHUFFLED)]), "at odds with the coordinates"),
        (towns(distances=np.tril(ROADS)), "58% of the distances are 0"),
        (towns(distances=0 * ROADS, coordinates=None), "100% of the distances are 0"),
        (towns([(52, 5)] * 4), "Check the coordinates"),
        (towns((TOWNS - TOWNS[0]) / 2, geographic=False, rounding="nearest"), "round to 0"),
    ],
)
def test_doubtful_data_gets_one_warning_that_names_the_cause(instance, cause):
    (warning,) = instance_warnings(instance)
    assert warning.startswith("Warning: ") and cause in warning


@pytest.mark.parametrize(
    "instance",
    [
        towns(distances=ROADS),
        towns(distances=1000 * ROADS, distance_cost=0.0014),
        towns(distances=with_entry(np.inf)),
        towns(distances=with_entry(99999)),
        towns(distances=ROADS * (EVERYONE > 0)),
        towns(TOWNS * 1e5, geographic=False, distances=ROADS),
        towns(moved((53.2, 6.5), TOWNS[0] + (TOWNS - TOWNS[0]) / 50, 0)),
        towns(TOWNS[[0, 1, 1, 1, 1, 2]]),
        towns(TOWNS - (53.4, -31.7)),
        towns(TOWNS - TOWNS[0], geographic=False),
        towns([(40.7, -74), (34, -118.2), (41.9, -87.6), (29.8, -95.4), (47.6, -122.3), (25.8, -80.2)]),
    ],
)
def test_unusual_but_sound_data_gets_none(instance):
    assert instance_warnings(instance) == []


def test_the_examples_get_none():
    for folder in filter(lambda path: path.is_dir(), EXAMPLES.iterdir()):
        assert instance_warnings(rb.read(folder)) == [], folder


def test_the_public_instances_get_none(data):
    for folder in ("lrp/barreto", "mcvrp/small", "mcvrp/eilon", "prp/course-layout"):
        for path in (data / folder).iterdir():
            assert path.suffix == ".sol" or instance_warnings(rb.read(path)) == [], path


def test_one_stray_is_found_among_the_most_customers():
    points = np.random.default_rng(0).normal((52, 5), 0.3, (100_001, 2))
    (warning,) = instance_warnings(towns(moved((5, 52), points, 77_777)))
    assert "'77777'" in warning


def doubts_of_pairs(instance):
    plan = rb.Plan(tuple(rb.Route((rb.Stop(str(first)), rb.Stop(str(first + 1)))) for first in (1, 3, 5)))
    return plan_warnings(instance, rb.check(instance, plan))


def test_nearly_empty_vehicles_are_warned_of():
    assert doubts_of_pairs(towns()) == []
    (warning,) = doubts_of_pairs(towns(capacities=10_000))
    assert "the fullest is 0.08% full" in warning


@pytest.mark.parametrize("stand_in", [999, 9999, 1e5, 2**31 - 1, 3e8, 1e15])
def test_driving_a_stand_in_for_a_missing_road_is_warned_of(stand_in):
    (warning,) = doubts_of_pairs(towns(distances=with_entry(stand_in)))
    assert f"drives from '1' to '2' ({stand_in:,.0f})" in warning
    assert doubts_of_pairs(towns(distances=with_entry(stand_in, 2, 1))) == []


@pytest.mark.parametrize("matrix", [with_entry(1234), ROADS * 1e6, np.where(with_entry(-1) < 0, 1e5, 1000 * ROADS)])
def test_a_long_road_is_no_stand_in(matrix):
    assert doubts_of_pairs(towns(distances=matrix)) == []


@pytest.mark.parametrize(
    ("fields", "doubt"),
    [
        ({"supply": 3, "production_capacity": np.inf}, "production is free and unlimited"),
        ({"setup_times": 2}, "no production capacity for them to use"),
        ({"limit_on_delivery": True}, "no customer has one"),
    ],
)
def test_a_rule_of_the_prp_that_limits_nothing_is_doubted(fields, doubt):
    assert not instance_warnings(week()) and doubt in " ".join(instance_warnings(week(**fields)))
