"""How long whole processes take: --help, and a trivial solve with an empty and with a filled cache."""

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


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--methods", nargs="+", default=["auto", "hybrid"])
    methods = arguments.parse_args().methods
    instances = (rb.generate.mcvrp(rb.generate.random_cvrp(4)), rb.generate.lrp(4, 2), rb.generate.prp(2, 1, 3))
    with tempfile.TemporaryDirectory() as folder:
        rows = [["--help", None, seconds("--help", cache=folder)]]
        for instance in instances:
            rb.write(instance, path := Path(folder, "instance.json"))
            for method in methods:
                times = [
                    seconds("solve", str(path), "--method", method, cache=f"{path}-{instance.problem}-{method}")
                    for _ in range(2)
                ]
                rows.append([f"{instance.problem} {method}", *times])
    show("Seconds", ["command", "first use", "afterwards"], rows)


if __name__ == "__main__":
    main()
