"""The command bench."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from routebound.cli.console import NO_PLAN, complain, notify
from routebound.cli.reading import Reader, reads_instances
from routebound.cli.solving import MaxIterations
from routebound.common.parameters import checked_number
from routebound.errors import InputError, located


@reads_instances
def bench(
    read: Reader,
    paths: Annotated[
        list[Path], Argument(metavar="INSTANCES...", help="Files, or folders of them. A folder is a set.")
    ],
    methods: Annotated[
        list[str] | None,
        Option("--method", "--methods", metavar="M", help="As in ma,tabu or ma:start=S1; also bound. Repeatable."),
    ] = None,
    seeds: Annotated[str, Option("--seeds", "--seed", metavar="LIST", help="As in 1,2,3 or 1-5.")] = "1",
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For each run.")] = 30,
    max_iterations: MaxIterations = None,
    threads: Annotated[int, Option(min=1, metavar="N", help="For each run.")] = 1,
    jobs: Annotated[
        int | None, Option(min=1, metavar="N", help="Runs at once. By default, as many as fill the cores.")
    ] = None,
    best_known: Annotated[Path | None, Option(metavar="FILE.csv", help="With the columns file and best_known.")] = None,
    output: Annotated[
        Path, Option("--output", "-o", metavar="FOLDER", help="A rerun with the same folder resumes.")
    ] = Path("runs"),
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Send the runs to this Dask cluster.")] = None,
) -> None:
    """Run instances x methods x seeds, and compare the results."""
    from routebound.api import usable_cores
    from routebound.bench import analysis, cases, runner
    from routebound.bench.jobs import Job, require_method
    from routebound.reports.summary import layout

    with located("--time-limit"):
        limits: dict[str, Any] = {"time_limit": checked_number(time_limit, 1e-6), "threads": threads}
    limits |= {} if max_iterations is None else {"max_iterations": max_iterations}
    chosen = [name for given in methods or ["auto"] for name in ([given] if ":" in given else given.split(","))]
    found, unreadable = cases.find_cases(paths, read, cases.read_best_known(best_known) if best_known else {})
    for method in chosen:
        require_method(method, {case.instance.problem for case in found})
    for problem in unreadable:
        complain(problem)
    for case in found:
        for warning in case.instance.warnings:
            notify(f"{case.instance.name}: {warning}")
    planned = [Job(case, method, seed, limits) for case in found for method in chosen for seed in _seeds(seeds)]
    workers = jobs or max(1, usable_cores() // threads)
    finished = runner.run_jobs(
        planned, output, workers=workers, scheduler=scheduler, on_record=lambda *done: notify(analysis.describe(*done))
    )
    rows = [analysis.to_row(*done) for done in finished]
    analysis.save(rows, output)
    print(layout(analysis.means(rows, by_instance=True), None), layout(analysis.means(rows), None), sep="\n\n")
    notify(f"Wrote runs.csv, means.csv, profile.csv and profile.png to {output}")
    raise typer.Exit(NO_PLAN if unreadable or any(row.error for row in rows) else 0)


def _seeds(text: str) -> list[int]:
    spans = [re.fullmatch(r"\s*(\d{1,9})(?:-(\d{1,4}))?\s*", part) for part in text.split(",")]
    seeds = [seed for span in spans if span for seed in range(int(span[1]), int(span[2] or span[1]) + 1)]
    if not all(spans) or not seeds:
        raise InputError(f"--seeds: expected a list such as 1,2,3 or 1-5, but got {text!r}")
    return seeds
