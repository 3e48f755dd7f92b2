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
