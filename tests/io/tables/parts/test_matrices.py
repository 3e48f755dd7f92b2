from math import inf

import numpy as np
import pandas as pd
import pytest

import routebound as rb
from tests.io.tables.files import read, warned

NAMES = ["depot", "a", "b"]
SHOPS = {"name": NAMES, "demand": [None, 1, 1]}
KM = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
PAIRS = [[NAMES[tail], NAMES[head], KM[tail][head]] for tail in range(3) for head in range(3)]


def square(rows=KM, corner=None):
    return [[corner, *NAMES], *([name, *row] for name, row in zip(NAMES, rows, strict=True))]


def with_matrix(table, **more):
    return rb.from_tables(customers=SHOPS, distances=table, capacity=5, **more)


LAYOUTS = {
    "labelled": square(),
    "shuffled": [["km", "B", "a", "depot"], ["depot", 2, 1, "-"], ["b", 0, 6, 5], ["a", 4, None, 3]],
    "under a title": [["Road distances"], [], *square(), [], ["Source: our map"]],
    "bare": KM,
    "array": np.array(KM),
    "frame": pd.DataFrame(KM),
    "labelled frame": pd.DataFrame(KM, NAMES, NAMES),
    "counted": [[None, 1, 2, 3], *([at, *row] for at, row in enumerate(KM, start=1))],
    "names above": [NAMES, *KM],
    "names last": [[*row[1:], row[0]] for row in square(corner="km")],
    "pairs under other words": [["Place A", "Place B", "km"], *PAIRS],
    "pairs under nothing": PAIRS,
    "names beside": square()[1:],
    "no corner": [NAMES, *square()[1:]],
    "standing": [
        [None, "z", *NAMES],
        ["z", 0, 9, 9, 9],
        *([name, 9, *row] for name, row in zip(NAMES, KM, strict=True)),
    ],
    "pairs": [
        ["Von", "Nach", "Entfernung"],
        ["a", "z", 1],
        *([NAMES[i], NAMES[j], KM[i][j]] for i in range(3) for j in range(3)),
    ],
    "stacked frame": pd.DataFrame(KM, pd.Index(NAMES, name="from"), pd.Index(NAMES, name="to")).stack().rename("km"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_matrix_may_have_any_usual_layout(layout):
    instance = with_matrix(LAYOUTS[layout])
    assert (instance.distances.tolist(), instance.warnings) == (KM, ())


def test_a_bare_matrix_follows_the_order_of_the_rows_wherever_the_depot_stands():
    shops = {"name": ["a", "depot", "b"], "demand": [1, None, 1]}
    assert rb.from_tables(customers=shops, distances=KM, capacity=5).distances[0].tolist() == [0, 3, 4]


def test_places_that_are_numbers_may_label_a_matrix():
    shops = {"id": [0, 2, 1], "demand": [None, 1, 1]}
    table = [[None, 0, 1, 2], *([at, *row] for at, row in enumerate(KM))]
    assert rb.from_tables(customers=shops, distances=table, capacity=5).distances[0].tolist() == [0, 2, 1]


@pytest.mark.parametrize("cell", ["inf", "NULL", "NaN", inf, 2**63 - 1, str(2**63 - 1), "9.22337E+18", 2**31 - 1])
def test_a_missing_road_may_be_written_in_many_ways(cell):
    assert with_matrix(square([[0, 1, 2], [3, 0, cell], [5, 6, 0]])).distances[1:, 1:].tolist() == [[0, inf], [6, 0]]


def test_a_pair_that_is_empty_both_ways_has_no_road():
    instance = with_matrix(square([[0, 1, 2], [3, 0, None], [5, None, 0]]))
    assert instance.distances[1, 2] == instance.distances[2, 1] == inf
    assert "between 'a' and 'b' is missing both ways" in warned(instance)


def test_a_lone_empty_cell_is_mirrored_with_a_warning_but_a_triangle_without():
    instance = with_matrix(square([[0, 1, 2], [3, 0, None], [5, 6, 0]]))
    assert instance.distances[1, 2] == 6
    assert "from 'a' to 'b' is empty, and was mirrored" in warned(instance)
    assert with_matrix(square([[0], [3, 0], [5, 6, 0]])).warnings == ()


def test_a_place_that_the_matrix_lacks_is_named():
    with pytest.raises(rb.InputError, match="no place called 'b'"):
        with_matrix([[None, "depot", "a", "c"], ["depot", 0, 1, 2], ["a", 1, 0, 2], ["c", 2, 2, 0]])


def test_a_bare_matrix_of_another_size_is_refused():
    with pytest.raises(rb.InputError, match="3 rows of 3 numbers"):
        with_matrix([[0, 1, 2, 3], [1, 0, 2, 3], [7, 2, 0, 3], [9, 2, 3, 0]])


def test_a_list_of_pairs_may_give_the_driving_times_too():
    rows = [
        ["from", "to", "distance_m", "duration_s"],
        ["depot", "a", 1000, 90],
        ["depot", "b", 2000, 120],
        ["a", "b", 500, 30],
    ]
    instance = with_matrix(rows, vehicle={"cost per km": 2})
    assert (instance.distances[0].tolist(), instance.durations[0].tolist()) == ([0, 1, 2], [0, 1.5, 2])


def test_driving_times_may_be_clock_times(tmp_path):
    sheets = {"customers": [["name", "demand"], ["depot"], ["a", 1], ["b", 1]], "distances": square()}
    times = square([["0:00", "0:10", "1:05"], [None, None, "0:20"], []])
    assert read(tmp_path, sheets | {"Travel times": times}, capacity=5).durations[2].tolist() == [65, 20, 0]


def test_a_name_that_is_misspelt_on_one_side_is_not_mirrored():
    with pytest.raises(rb.InputError, match="no place called 'depot'; is it 'depto'"):
        with_matrix([square()[0], ["depto", *KM[0]], *square()[2:]])


def test_a_failed_lookup_is_no_road_with_a_warning():
    roads = [[None, "depot", "a", "b"], ["depot", 0, 1, 2], ["a", 1, 0, "#N/A"], ["b", 2, 3, 0]]
    instance = rb.from_tables(customers={"name": ["depot", "a", "b"], "demand": [0, 1, 1]}, distances=roads, capacity=5)
    assert instance.distances[1, 2] == inf
    assert "if a lookup failed" in warned(instance)


def test_a_driving_time_may_be_spelt_out():
    roads = [["from", "to", "distance", "duration"], ["depot", "a", "80 km", "1 hour 10 mins"]]
    instance = rb.from_tables(customers={"name": ["depot", "a"], "demand": [0, 1]}, distances=roads, capacity=5)
    assert instance.durations[0, 1] == 70
