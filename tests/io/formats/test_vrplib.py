import numpy as np
import pytest
import vrplib

import routebound as rb
from routebound.numeric.network import Network
from tests.io.formats.samples import CVRP, read_bytes
from tests.support import optimum
from tests.support.samples import trip


@pytest.mark.parametrize("layout", ["LOWER_ROW", "UPPER_ROW", "LOWER_DIAG_ROW", "UPPER_DIAG_ROW"])
def test_triangular_matrices_and_a_depot_that_is_not_first(tmp_path, layout):
    full = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])
    gap = "DIAG" not in layout
    values = full[np.tril_indices(4, -gap) if "LOWER" in layout else np.triu_indices(4, gap)]
    text = f"""DIMENSION: 4\nCAPACITY: 9\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}
        EDGE_WEIGHT_SECTION\n{" ".join(map(str, values))}\nDEMAND_SECTION\n1 5\n2 6\n3 0\n4 7\nDEPOT_SECTION\n3\n-1"""
    instance = read_bytes(tmp_path, text)
    assert instance.demands.ravel().tolist() == [5, 6, 7]
    assert instance.distances.tolist() == full[np.ix_([2, 0, 1, 3], [2, 0, 1, 3])].tolist()


def cvrp(kind="EUC_2D", points=("0 0", "3 4.4"), head="", tail="", demand=1):
    nodes = "\n".join(f"{at} {point}" for at, point in enumerate(points, start=1))
    demands = "\n".join(f"{at + 1} {demand * bool(at)}" for at in range(len(points)))
    return (
        f"{head}\nEDGE_WEIGHT_TYPE: {kind}\nCAPACITY: 9\nNODE_COORD_SECTION\n{nodes}\nDEMAND_SECTION\n{demands}\n{tail}"
    )


@pytest.mark.parametrize(
    ("kind", "points", "distance"),
    [
        ("EUC_2D", ("0 0", "3 4.4"), 5),
        ("CEIL_2D", ("0 0", "3 4.4"), 6),
        ("FLOOR_2D", ("0 0", "3 5"), 5),
        ("EXACT_2D", ("0 0", "0 4.4"), 4.4),
        ("MAN_2D", ("0 0", "3 4.4"), 7),
        ("MAX_2D", ("0 0", "3 4.4"), 4),
        ("EUC_3D", ("0 0 0", "2 3 6"), 7),
        ("MAN_3D", ("0 0 0", "2 3 -6"), 11),
        ("MAX_3D", ("0 0 0", "2 3 6"), 6),
        ("ATT", ("0 0", "30 10"), 10),
        ("ATT", ("0 0", "30 11"), 11),
        # Half a degree of a meridian of TSPLIB's Earth is 55.66 km.
        ("GEO", ("0.00 10", "-0.30 10"), 56),
        ("XRAY1", ("1 0 0", "359 1 1"), 200),
        ("XRAY2", ("0 0 0", "1 3 1"), 200),
    ],
)
def test_every_tsplib_distance_type(tmp_path, kind, points, distance):
    assert optimum_by_checker(read_bytes(tmp_path, cvrp(kind, points))) == pytest.approx(2 * distance)


def optimum_by_checker(instance):
    return rb.check(instance, rb.Plan((trip("1"),))).cost


def test_a_customer_without_demand_is_visited(tmp_path):
    assert optimum(read_bytes(tmp_path, cvrp(demand=0))) == 10


def test_a_field_that_describes_the_file_is_passed_over_and_a_doubtful_one_warns(tmp_path):
    instance = read_bytes(tmp_path, cvrp(head="BEST_KNOWN: 10\nOptimal value : 10\nREGION: Kent\nCREW: 2"))
    assert len([note for note in instance.notes if "is not used" in note]) == 3
    assert [note for note in instance.warnings if "'CREW'" in note]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (cvrp(head="VEHICLES_MAX_RELOADS: 2"), "line 1: 'VEHICLES_MAX_RELOADS' is not supported"),
        (cvrp(tail="BACKHAUL_SECTION\n1 0\n2 1"), "'BACKHAUL_SECTION' is not supported"),
        (cvrp("SPECIAL"), "EDGE_WEIGHT_TYPE must be one of"),
        (cvrp(tail="TIME_WINDOW_SECTION\n1 0 9\n2 5 4"), "line 12: the window ends at 4, before it starts at 5"),
        (cvrp(tail="TIME_WINDOW_SECTION\n1 0 9\n3 0 9"), "line 12: node 3 is not in DEMAND_SECTION"),
        (cvrp(tail="SERVICE_TIME_SECTION\n1 5\n2 5"), "a service time at a depot is not supported"),
        (
            cvrp(head="VEHICLES: 2", tail="VEHICLES_FIXED_COST_SECTION\n1 5"),
            "ends after 1 vehicles, but the fleet calls for 2",
        ),
        (cvrp(tail="VEHICLES_ALLOWED_CLIENTS_SECTION\n1 7"), "node 7 is not a customer"),
    ],
)
def test_what_cannot_be_honoured_is_refused(tmp_path, text, message):
    with pytest.raises(rb.InputError, match=message):
        read_bytes(tmp_path, text)


def test_a_file_by_the_vrplib_package_is_read_with_its_depots_fleet_and_times(tmp_path):
    sections = {
        "EDGE_WEIGHT": np.array([[0, 9, 1, 2], [9, 0, 3, np.inf], [1, 3, 0, 5], [2, 2**63 - 1, 5, 0]]),
        "DEMAND": [0, 0, 3, 4],
        "TIME_WINDOW": [[0, 90], [0, 2**63 - 1], [5, 20], [0, 40]],
        "RELEASE_TIME": [0, 0, 0, 6],
        "PRIZE": [0, 0, 0, 30],
        "CAPACITY": [5, 5, 8],
        "VEHICLES_DEPOT": [1, 1, 2],
        "VEHICLES_RELOAD_DEPOT": [[], [], [2]],
        "VEHICLES_ALLOWED_CLIENTS": [[3, 4], [3, 4], [3]],
        "DEPOT": [1, 2],
    }
    fields = {"EDGE_WEIGHT_TYPE": "EXPLICIT", "SERVICE_TIME": 2, "VEHICLES_MAX_DURATION": 60}
    vrplib.write_instance(tmp_path / "a.vrp", fields | {f"{key}_SECTION": rows for key, rows in sections.items()})
    assert rb.read(tmp_path / "a.vrp") == rb.LRP(
        name="a", distances=sections["EDGE_WEIGHT"], demands=[3, 4], windows=sections["TIME_WINDOW"], stop_minutes=2,
        ready_times=[0, 6], unserved_costs=[None, 30],
        fleet=[rb.Vehicle(count=2, capacities=5, depot="1", max_minutes=60),
               rb.Vehicle(count=1, capacities=8, depot="2", max_minutes=60, reload_minutes=0, barred="2")],
    )  # fmt: skip
    rb.write(instance := rb.read(tmp_path / "a.vrp"), tmp_path / "b.vrp")
    assert rb.read(tmp_path / "b.vrp", name="a") == instance


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"rounding": "ceil"},
        {"rounding": "floor"},
        {"demands": [0, 1, 1, 1, 1]},
        {"distances": np.where(np.eye(6, k=1), np.inf, 1 / 3)},
    ],
)
def test_the_vrplib_package_reads_our_files_with_our_distances(tmp_path, changes):
    instance = CVRP.replace(coordinates=CVRP.coordinates / 7, **changes)
    rb.write(instance, tmp_path / "out.vrp")
    assert vrplib.read_instance(tmp_path / "out.vrp")["edge_weight"] == pytest.approx(Network.of(instance).matrix)
    assert rb.read(tmp_path / "out.vrp").differences(instance) == ["name"]
