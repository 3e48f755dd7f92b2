"""The compilation cache, on a copy of the package with kernels of the tests' own."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT

CALLEE = "from routebound.jit import jit\n@jit\ndef inner(x):\n    return x + {}\n"
CALLER = "from routebound.callee import inner\nfrom routebound.jit import jit\n"
CALLER += "@jit\ndef outer(x):\n    return 2 * inner(x)\n"
PROGRAM = "from routebound.caller import outer; print(outer(1), sum(outer.stats.cache_hits.values()))"


@pytest.fixture
def start(tmp_path):
    package = shutil.copytree(ROOT / "routebound", tmp_path / "routebound")
    (package / "callee.py").write_text(CALLEE.format(1))
    (package / "caller.py").write_text(CALLER)

    def launch(cache=tmp_path / "cache"):
        environment = os.environ | {"ROUTEBOUND_CACHE": str(cache), "TMPDIR": str(tmp_path)}
        return subprocess.Popen(
            [sys.executable, "-B", "-c", PROGRAM], cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True
        )

    return launch


def output(process):
    return process.communicate()[0].split()


def test_simultaneous_first_runs_fill_the_cache_and_a_changed_callee_empties_it(start, tmp_path):
    assert [output(process)[0] for process in [start() for _ in range(3)]] == ["4"] * 3
    assert output(start()) == ["4", "1"]
    (tmp_path / "routebound" / "callee.py").write_text(CALLEE.format(5))
    assert output(start()) == ["12", "0"]


def test_nothing_is_written_to_the_install_and_an_unusable_cache_folder_does_no_harm(start, tmp_path):
    before = set((tmp_path / "routebound").rglob("*"))
    (blocked := tmp_path / "a file").touch()
    assert [output(start(blocked / "cache")) for _ in range(2)] == [["4", "0"], ["4", "1"]]
    assert set((tmp_path / "routebound").rglob("*")) == before


def test_a_constant_that_is_computed_from_one_in_another_file_empties_the_cache(start, tmp_path):
    package = tmp_path / "routebound"
    (package / "derived.py").write_text("from .base import BASE\nSTEP = BASE + 1\n")
    (package / "callee.py").write_text("from routebound.derived import STEP\n" + CALLEE.format("STEP"))
    outputs = []
    for base in ("BASE = 0", "BASE = 0\nUNUSED = 1", "BASE = 4"):
        (package / "base.py").write_text(base)
        outputs.append(output(start()))
    assert outputs == [["4", "0"], ["4", "1"], ["12", "0"]]


def test_a_new_layout_of_a_nested_record_empties_the_cache(start, tmp_path):
    package = tmp_path / "routebound"
    (package / "caller.py").write_text(
        "from routebound.jit import jit\nfrom routebound.records import Inner, Outer\n"
        "read = jit(lambda record: record.inner.a)\n"
        "def outer(x):\n    return read(Outer(inner=Inner(a=x, b=7)))\n"
        "outer.stats = read.stats\n"
    )
    records = "from routebound.jit import Record\nclass Inner(Record): {}\nclass Outer(Record): inner: Inner\n"
    for fields in ("a: int; b: int", "b: int; a: int"):
        (package / "records.py").write_text(records.format(fields))
        assert output(start()) == ["1", "0"]
