import re
import shutil
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import routebound as rb
from routebound.diagnosis.counting import plain_infeasibility
from routebound.io.formats import FORMATS
from routebound.numeric.network import Network
from tests.io.formats.samples import SAMPLES, TEXTS
from tests.support import EXAMPLES, FIXTURES

FLEET = [
    rb.Vehicle(count=2, capacities=40, depot="1", barred="2"),
    rb.Vehicle(count=1, capacities=60, depot="2", reload_minutes=0),
]
FUZZED = TEXTS | {
    "json with rules": FORMATS["json"].write(
        rb.generate.distribution(3, 2, compartments="tanks", limits=True, windows=True, types=2)
    ),
    "vrplib with rules": FORMATS["vrplib"].write(
        rb.generate.distribution(3, 1, windows=True, depots=2).replace(fleet=FLEET)
    ),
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
    assert (Network.of(instance).matrix >= 0).all() and instance.demands.min() >= 0
    assert isinstance(plain_infeasibility(instance), list)


@pytest.mark.parametrize("name", FUZZED)
@settings(max_examples=120, derandomize=True, deadline=None, database=None)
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
@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(draws=st.data())
def test_a_folder_with_a_damaged_table_gives_an_instance_or_a_clear_error(tmp_path_factory, name, draws):
    folder = shutil.copytree(EXAMPLES / name, tmp_path_factory.getbasetemp() / name, dirs_exist_ok=True)
    table = folder / draws.draw(st.sampled_from(sorted({path.name for path in folder.iterdir()} - {"help.csv"})))
    table.write_text(draws.draw(damaged(table.read_text(encoding="utf-8"))), encoding="utf-8")
    try:
        assert_usable(rb.read(folder))
    except rb.InputError as error:
        assert str(error).startswith(f"{folder}: ") and "\n" not in str(error)
