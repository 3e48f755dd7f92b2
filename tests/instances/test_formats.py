import re
import shutil
from contextlib import suppress

import numpy as np
import pytest
import vrplib
from hypothesis import given, settings
from hypothesis import strategies as st

import routebound as rb
from routebound.instances.formats import FORMATS
from routebound.instances.infeasibility import plain_infeasibility
from routebound.instances.numeric.network import Network
from tests.support import EXAMPLES, FIXTURES, TINY

CVRP = rb.generate.random_cvrp(5).replace(route_limit=400, service_time=2.5)
SINGLE = rb.generate.prp(3, 1, 4).replace(production_capacity=None, route_cost=0, vehicles=1)
SAMPLES = {
    "orlib": CVRP,
    "abdulkader": rb.generate.mcvrp(CVRP),
    "vrplib": rb.generate.mcvrp(CVRP).replace(rounding="nearest", vehicles=3),
    "prodhon": rb.generate.lrp(5, 2),
    "schneider": rb.generate.lrp(5, 2),
    "multiproduct": (multi := rb.generate.prp(3, 2, 4)).replace(distances=Network.of(multi).matrix, rounding="none"),
    "archetti": SINGLE.replace(demands=np.full((3, 4), 20)),
    "prp": SINGLE.replace(distance_cost=15),
    "json": TINY["prp"](3),
}
TEXTS = {name: FORMATS[name].write(instance) for name, instance in SAMPLES.items()}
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


def read_bytes(tmp_path, content, **options):
    (path := tmp_path / "file.txt").write_bytes(content.encode() if isinstance(content, str) else content)
    return rb.read(path, **options)


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("name", FORMATS)
def test_every_format_is_detected_and_read_however_it_was_saved(tmp_path, name, saving):
    assert set(read_bytes(tmp_path, SAVINGS[saving](TEXTS[name])).differences(SAMPLES[name])) <= {"name"}


@pytest.mark.parametrize("target", ["copy.json", "copy.xlsx", "folder"])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("problem", TINY)
def test_json_and_tables_hold_every_instance(tmp_path, problem, seed, target):
    instance = TINY[problem](seed)
    rb.write(instance, tmp_path / target)
    assert rb.read(tmp_path / target).differences(instance) == ["name"]


def test_a_format_that_would_lose_something_says_what_and_writes_nothing(tmp_path):
    with pytest.raises(rb.InputError, match=r"would lose: the names of the customers, .*geographic.*route cost"):
        rb.write(rb.read(EXAMPLES / "grocer"), tmp_path / "out.vrp")
    with pytest.raises(rb.InputError, match="cannot hold an instance of the LRP"):
        rb.write(SAMPLES["prodhon"], tmp_path / "out.vrp")
    assert not list(tmp_path.iterdir())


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
        (TEXTS["vrplib"].replace("DEPOT_SECTION", "TIME_WINDOW_SECTION"), "'TIME_WINDOW_SECTION' is not supported"),
        (TEXTS["json"].replace('"version": 1', '"version": 2'), "needs a newer routebound"),
        (TEXTS["json"].replace('"capacity"', '"capacty"'), "did you mean 'capacity'"),
        (TEXTS["json"][:90], "line 6, column 2: not valid JSON"),
    ],
)
def test_a_bad_file_gets_a_message_with_the_place_and_the_cause(tmp_path, text, message):
    with pytest.raises(rb.InputError, match=message):
        read_bytes(tmp_path, text)


FUZZED = TEXTS | {
    "csv": (EXAMPLES / "orders.csv").read_text(),
    "result": (FIXTURES / "result-v1.json").read_text(),
    "sol": "Route #1: 1 2\nRoute #2: 3 1\nDrop #2: 2 1\nCost 12\n",
}
ODD_WORDS = ["nan", "inf", "NaN", "Infinity", "-1", "0", "1", "1e999", "1e-320", "9" * 30]
ODD_WORDS += ["null", "[]", "{}", '"1"', "true", "", ":", "x", "\n"]


@st.composite
def damaged(draw, text):
    pieces = re.split(r"([\s,]+)", text) if draw(st.booleans()) else text.splitlines(keepends=True)
    for _ in range(draw(st.integers(1, 3))):
        at, other = (draw(st.integers(0, len(pieces) - 1)) for _ in range(2))
        change = draw(st.sampled_from(["cut", "swap", "repeat", "alter", "alter"]))
        if change == "swap":
            pieces[at], pieces[other] = pieces[other], pieces[at]
        else:
            pieces[at] = pieces[other] if change == "repeat" else draw(st.sampled_from(ODD_WORDS))
        pieces = pieces[: at + 1] if change == "cut" else pieces
    return "".join(pieces)


def assert_usable(instance):
    assert np.isfinite(Network.of(instance).matrix).all() and instance.demands.min() >= 0
    assert isinstance(plain_infeasibility(instance), list)


@pytest.mark.parametrize("name", FUZZED)
@settings(max_examples=250, derandomize=True, deadline=None, database=None)
@given(draws=st.data())
def test_a_damaged_file_gives_an_instance_or_a_clear_error(tmp_path_factory, name, draws):
    (path := tmp_path_factory.getbasetemp() / "damaged.txt").write_text(draws.draw(damaged(FUZZED[name])))
    try:
        if name in ("result", "sol"):
            plan = rb.read_plan(path, SAMPLES["vrplib"])
            with suppress(rb.InputError):
                rb.read_result(path)
        else:
            instance = rb.read(path, capacity={"frozen": 9, "dry": 50} if name == "csv" else None)
    except rb.InputError as error:
        assert str(error).startswith(f"{path}: ") and "\n" not in str(error)
    else:
        if name in ("result", "sol"):
            assert np.isfinite(rb.check(SAMPLES["vrplib"], plan).cost)
        else:
            assert_usable(instance)


@pytest.mark.parametrize("name", ["grocer", "feed-mill", "bakery"])
@settings(max_examples=250, derandomize=True, deadline=None, database=None)
@given(draws=st.data())
def test_a_folder_with_a_damaged_table_gives_an_instance_or_a_clear_error(tmp_path_factory, name, draws):
    folder = shutil.copytree(EXAMPLES / name, tmp_path_factory.getbasetemp() / name, dirs_exist_ok=True)
    table = folder / draws.draw(st.sampled_from(sorted({path.name for path in folder.iterdir()} - {"help.csv"})))
    table.write_text(draws.draw(damaged(table.read_text(encoding="utf-8"))), encoding="utf-8")
    try:
        assert_usable(rb.read(folder))
    except rb.InputError as error:
        assert str(error).startswith(f"{folder}: ") and "\n" not in str(error)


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


def test_every_public_instance_loads_and_none_is_called_infeasible(data):
    paths = [path for path in data.glob("*/*/*") if path.suffix != ".sol"]
    for path in paths:
        instance = rb.read(path)
        assert (instance.problem, plain_infeasibility(instance)) == (path.parts[-3], []), path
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
