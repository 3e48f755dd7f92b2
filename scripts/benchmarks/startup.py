"""How long whole processes take: --help, and a short solve with an empty and with a filled cache."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import show

import routebound as rb


def seconds(*arguments: str, cache: str) -> float:
    start = time.monotonic()
    command = [sys.executable, "-m", "routebound", *arguments]
    subprocess.run(command, env=os.environ | {"ROUTEBOUND_CACHE": cache}, check=True, capture_output=True)
    return time.monotonic() - start


INSTANCES = {
    "12 customers": rb.generate.random_cvrp(12),
    "MC-VRP": rb.generate.mcvrp(rb.generate.random_cvrp(120)),
    "every rule": rb.generate.distribution(120, compartments="tanks", limits=True, windows=True, types=2, reloads=True),
    "PRP": rb.generate.prp(10, 2, 5),
}


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--methods", nargs="+", default=["auto"])
    arguments.add_argument("--threads", default="2")
    arguments.add_argument("--only", nargs="+", default=INSTANCES, choices=INSTANCES)
    options = arguments.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        rows = [["--help", None, seconds("--help", cache=folder)]]
        for name in options.only:
            rb.write(INSTANCES[name], path := Path(folder, "instance.json"))
            for method in options.methods:
                command = ("solve", str(path), "--method", method, "--time-limit", "4", "--threads", options.threads)
                rows.append([f"{name}, {method}", *(seconds(*command, cache=f"{path}-{name}-{method}") for _ in "12")])
    show("Seconds, with a limit of 4", ["command", "first use", "afterwards"], rows)


if __name__ == "__main__":
    main()
