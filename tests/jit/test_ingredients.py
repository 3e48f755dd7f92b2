"""What changes a kernel's key in the cache, and what does not."""

import importlib
import os
import subprocess
import sys

import pytest
from numba import types

from routebound.jit.ingredients import ingredients_digest
from tests.support import ROOT

HEADER = "from routebound.jit import jit\n"
FILES = {
    "__init__": "",
    "base": "TOLERANCE = 1e-9\nUNUSED = 1\n",
    "derived": """
import enum, typing
import numpy as np
from .base import TOLERANCE
SLACK = 1 + TOLERANCE
TABLE = np.append(np.zeros(5000), [SLACK] + [0] * 5000)
NESTED = (1, (2, SLACK))
class Level(enum.IntEnum):
    HIGH = round(1 / TOLERANCE)
class Pair(typing.NamedTuple):
    first: float
    second: float = SLACK
""",
    "front": "from sample.derived import *\n",
    "callee": HEADER + "from .front import SLACK\n@jit\ndef inner(x):\n    return x * SLACK\n",
}
USES = {
    "absolute": ("from sample.derived import SLACK", "x", "SLACK"),
    "relative": ("from .derived import SLACK", "x", "SLACK"),
    "parenthesised": ("from sample.derived import (\n    SLACK as ROOM,\n)", "x", "ROOM"),
    "dotted": ("import sample.derived", "x", "sample.derived.SLACK"),
    "module": ("from . import derived as other", "x", "other.SLACK"),
    "re-exported": ("from .front import SLACK", "x", "SLACK"),
    "callee": ("from .callee import inner", "x", "inner(x)"),
    "callee in a module": ("from . import callee", "x", "callee.inner(x)"),
    "default": ("from .derived import SLACK", "x, slack=SLACK", "slack"),
    "inner function": ("from .derived import SLACK", "x", "(lambda: SLACK)()"),
    "array": ("from .derived import TABLE", "x", "TABLE[x]"),
    "tuple": ("from .derived import NESTED", "x", "NESTED[1][1]"),
    "enum": ("from .derived import Level", "x", "Level.HIGH.value"),
    "named tuple": ("from .derived import Pair", "x", "Pair(x).second"),
}


@pytest.fixture
def digest_of(tmp_path, monkeypatch):
    """Imports the sample package afresh, with one text replaced in all of its files."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "sample").mkdir()

    def digest(use, old="", new=""):
        imports, arguments, value = USES[use]
        kernel = f"{HEADER}{imports}\n@jit\ndef outer({arguments}):\n    return {value}\n"
        for name, text in (FILES | {"kernel": kernel}).items():
            (tmp_path / "sample" / f"{name}.py").write_text(text.replace(old, new))
        importlib.invalidate_caches()
        found = ingredients_digest(importlib.import_module("sample.kernel").outer, [types.int64])
        for name in [name for name in sys.modules if name.partition(".")[0] == "sample"]:
            del sys.modules[name]
        return found

    return digest


@pytest.mark.parametrize("use", USES)
def test_a_constant_counts_however_it_reaches_the_kernel(digest_of, use):
    assert digest_of(use) != digest_of(use, "1e-9", "1e-6")


@pytest.mark.parametrize("use", USES)
def test_a_constant_that_no_kernel_uses_does_not_count(digest_of, use):
    assert digest_of(use) == digest_of(use, "UNUSED = 1", "UNUSED = 2")


@pytest.mark.parametrize(("old", "new"), [("x * SLACK", "x + SLACK"), ("import jit", "import inline as jit")])
def test_the_code_of_a_callee_counts(digest_of, old, new):
    assert digest_of("callee") != digest_of("callee", old, new)


def test_a_comment_does_not_count(digest_of):
    assert digest_of("callee") == digest_of("callee", "@jit", "# A remark.\n@jit")


def test_the_digest_of_the_search_is_the_same_in_every_process():
    program = """
from routebound.heuristics.search.routing.iteration import Annealing, anneal
from routebound.jit.ingredients import ingredients_digest
print(ingredients_digest(anneal, [Annealing._numba_type_]))
"""
    first, second = (
        subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    )
    assert first == second
