"""How promptly each method stops on large instances: at its time limit, and on Ctrl-C or SIGTERM."""

import argparse
import signal
import subprocess
import sys
import tempfile
import time
from itertools import cycle
from pathlib import Path
from typing import Any

from common import show

import routebound as rb
from routebound.methods import METHODS

# Their Pyomo models are large enough for building and presolve to outlast the limit.
INSTANCES = {
    "mcvrp": lambda: rb.generate.mcvrp(rb.generate.random_cvrp(250)),
    "lrp": lambda: rb.generate.lrp(300, 20),
    "prp": lambda: rb.generate.prp(100, 10, 12),
}
# With this, `exact` solves the Pyomo model and nothing else.
SETTINGS = {"exact": ["--set", "formulation=strong"]}


def start(folder: str, method: str, seconds: float) -> "subprocess.Popen[Any]":
    arguments = ["instance.json", "--method", method, "--time-limit", str(seconds), "--output", "result.json"]
    command = [sys.executable, "-m", "routebound", "solve", "--quiet", *arguments, *SETTINGS.get(method, [])]
    Path(folder, "result.json").unlink(missing_ok=True)
    return subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)


def seconds_late(folder: str, method: str, limit: float) -> float:
    start(folder, method, limit).wait()
    return max(0, rb.read_result(Path(folder, "result.json")).seconds - limit)


def seconds_to_obey(folder: str, method: str, after: float, number: int) -> float | None:
    """Until the process has gone. None if it ended by itself."""
    process = start(folder, method, 600)
    try:
        process.wait(after)
    except subprocess.TimeoutExpired:
        sent = time.monotonic()
        process.send_signal(number)
        if process.wait() != 130 or not rb.read_result(Path(folder, "result.json")).interrupted:
            sys.exit(f"error: {method} did not end as an interrupted solve should")
        return time.monotonic() - sent
    return None


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--time-limit", type=float, default=5, help="also when the signal comes")
    arguments.add_argument("--methods", nargs="+", default=[method for method, _ in METHODS])
    options, rows, signals = arguments.parse_args(), [], cycle((signal.SIGINT, signal.SIGTERM))
    with tempfile.TemporaryDirectory() as folder:
        for method, problem in (key for key in METHODS if key[0] in options.methods):
            rb.write(INSTANCES[problem](), Path(folder, "instance.json"))
            late = seconds_late(folder, method, options.time_limit)
            rows.append([problem, method, late, seconds_to_obey(folder, method, options.time_limit, next(signals))])
    show("Seconds", ["problem", "method", "past the limit", "after a signal"], rows)


if __name__ == "__main__":
    main()
