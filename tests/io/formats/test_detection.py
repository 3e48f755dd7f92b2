import re

import numpy as np
import pytest
import vrplib

import routebound as rb
from routebound.diagnosis.counting import plain_infeasibility
from routebound.io.formats import FORMATS
from routebound.numeric.network import Network
from tests.io.formats.samples import SAMPLES, TEXTS, read_bytes
from tests.support import EXAMPLES

SAVINGS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16 unmarked": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "upper": lambda text: re.sub(
        "[a-z_]+", lambda word: word[0] if word[0] in ("true", "false", "null", "plant") else word[0].upper(), text
    ).encode(),
    "lower": lambda text: text.lower().encode(),
    "spaces": lambda text: ("\n \n" + text.replace(" ", " \t").replace("\n", "  \n\n ")).rstrip().encode(),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("name", FORMATS)
def test_every_format_is_detected_and_read_however_it_was_saved(tmp_path, name, saving):
    assert set(read_bytes(tmp_path, SAVINGS[saving](TEXTS[name])).differences(SAMPLES[name])) <= {"name"}


def test_a_format_that_would_lose_something_says_what_and_writes_nothing(tmp_path):
    with pytest.raises(rb.InputError, match=r"would lose: the names of the customers, .*geographic"):
        rb.write(rb.read(EXAMPLES / "grocer"), tmp_path / "out.vrp")
    with pytest.raises(rb.InputError, match="cannot hold an instance of the LRP"):
        rb.write(SAMPLES["prodhon"], tmp_path / "out.vrp")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "file.txt: the file is empty"),
        ("hello", "not in a known format"),
        ("2 10 999999 0\n0 0\n1 1 3\n", "after line 3: customer 2 is missing"),
        ("1 10 999999 0\n0 0\n1 1 3\n2 2 3", "line 4: unexpected"),
        ("1 10 999999 0\n0 0\n1 1 -3\n", "line 3: the demand must not be negative"),
        ("1 10 999999 0\n0 0\n1 nan 3\n", "line 3: y must be a number"),
        ("1 10 999999 0\n0 0\n1 1 3,5\n", "use a decimal point"),
        ("1000000000 10 999999 0\n0 0\n", "line 1: 1,000,000,000 customers is more than the limit"),
        (TEXTS["vrplib"].replace("DEPOT_SECTION", "PICKUP_SECTION"), "'PICKUP_SECTION' is not supported"),
        (TEXTS["json"].replace('"version": 1', '"version": 3'), "needs a newer routebound"),
        (TEXTS["json"].replace('"capacity"', '"capacty"'), "did you mean 'capacity'"),
        (TEXTS["json"][:90], "line 6, column 2: not valid JSON"),
    ],
)
def test_a_bad_file_gets_a_message_with_the_place_and_the_cause(tmp_path, text, message):
    with pytest.raises(rb.InputError, match=message):
        read_bytes(tmp_path, text)


def test_every_public_instance_loads_and_none_is_called_infeasible(data):
    paths = [path for path in data.glob("*/*/*") if path.suffix != ".sol" and path.parts[-3] != "irp"]
    for path in paths:
        instance = rb.read(path)
        assert path.parts[-3] in (instance.problem, "rich") and not plain_infeasibility(instance), path
    assert len(paths) > 700


def test_the_traps_of_the_public_formats(data):
    vigo, boudia = (rb.read(data / "mcvrp/eilon/E072-04f.dat"), rb.read(data / "prp/course-layout/B_050_instance1.prp"))
    assert (len(vigo.customers), vigo.vehicles, vigo.rounding, vigo.coordinates[0].tolist()) == (71, 4, "none", [0, 0])
    assert (boudia.production_capacity[0], boudia.holding_costs.sum(), boudia.distance_cost) == (0, 1, 15)
    assert "Boudia" in boudia.notes[0]
    assert rb.read(data / "lrp/barreto/coordOr117.dat").coordinates[0].tolist() == [1180, 962]
    archetti, course = (
        rb.read(data / "prp/archetti/ABS1_15_1.DAT"),
        rb.read(data / "prp/course-layout/A_014_ABS1_15_1.prp", vehicles=1),
    )
    assert archetti.differences(course) == ["name"]
    for path in data.glob("mcvrp/small/*.vrp"):
        assert (Network.of(rb.read(path)).matrix == np.floor(vrplib.read_instance(path)["edge_weight"] + 0.5)).all()


@pytest.mark.parametrize(
    "text",
    [
        "12345\nName = depot.dat\nArcs = 4\n",
        "2 4 3 1\n0 80\n1 37 52 0 7 1 4\n2 49 49 0 30 1 4\n3 52 64 0 16 1 4\n",
        "25 200 1\n0 40 50 0 0 1236 0 0 0\n",
        "3\n1 0 0\n2 5 5\n3 9 1\n",
        "0 1 2 3 4 5 6\n1 0 1 2 3 4 5\n2 1 0 1 2 3 4\n",
        '{"vehicles": [], "jobs": []}',
        "[[0, 1], [1, 0]]",
    ],
)
def test_another_layout_is_called_unknown_and_the_known_ones_are_listed(tmp_path, text):
    with pytest.raises(rb.InputError, match=r"unknown layout.*schneider"):
        read_bytes(tmp_path, text)


def test_values_that_share_lines_are_still_prodhons(tmp_path):
    assert read_bytes(tmp_path, "2 2\n0 0 7\n9 9 7\n1 1\n2 2\n70\n50 50\n3 4\n10 20\n5 1\n").demands.tolist() == [3, 4]


def test_a_multiproduct_matrix_may_lack_roads(tmp_path):
    instance = SAMPLES["multiproduct"].replace(distances=np.where(np.eye(4, k=1), np.inf, 5))
    assert (read_bytes(tmp_path, FORMATS["multiproduct"].write(instance)).distances == instance.distances).all()
