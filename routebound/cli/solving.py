"""The commands solve and bound."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

import routebound as rb
from routebound.cli.console import INTERRUPTED, NO_PLAN, live_progress, notify, refuse_warnings, undisturbed
from routebound.cli.reading import InstancePath, Reader, reads_instances, refuse_overwriting
from routebound.cli.reporting import Compare, checked_plan
from routebound.common.parameters import assignments, checked_number
from routebound.errors import located

TimeLimit = Annotated[float, Option(metavar="SECONDS", help="Wall-clock time for the whole solve.")]
MaxIterations = Annotated[
    int | None, Option(metavar="N", help="Stop after this many iterations, for runs that repeat.")
]
Threads = Annotated[int | None, Option(metavar="N", help="By default, the cores this process may use.")]
Outputs = Annotated[
    list[Path] | None,
    Option(
        "--output",
        "-o",
        metavar="FILE",
        help=".json, .xlsx, .csv, .sol, .geojson, .png or .svg; - prints the JSON. Repeatable.",
    ),
]
Report = Annotated[
    Path | None, Option(metavar="FILE.html", help="Write a report with maps, charts and drivers' pages.")
]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Only warnings, and a result of one line.")]


@reads_instances
def solve(
    read: Reader,
    path: InstancePath,
    method: Annotated[str, Option(metavar="M", help="auto, search, ma, tabu, construct, exact or hybrid.")] = "auto",
    time_limit: TimeLimit = 30,
    max_iterations: MaxIterations = None,
    seed: Annotated[int, Option(metavar="N")] = 1,
    threads: Threads = None,
    gap: Annotated[str, Option(metavar="G", help="Stop once the gap is this small: 0.01, or 1%.")] = "0",
    initial: Annotated[Path | None, Option(metavar="PLAN", help="Start from this plan.")] = None,
    keep_periods: Annotated[
        int | None, Option(metavar="N", help="PRP: keep the first N periods of that plan, and solve the rest.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        Option("--set", "--param", metavar="NAME=VALUE", help="Set a parameter of the method. Repeatable."),
    ] = None,
    output: Outputs = None,
    report: Report = None,
    compare: Compare = None,
    quiet: Quiet = False,
) -> None:
    """Find a checked plan, and by default a lower bound beside it."""
    with located("--set"):
        parameters = assignments(settings or [])
    limits: dict[str, Any] = {
        "time_limit": time_limit,
        "max_iterations": max_iterations,
        "gap": _fraction(gap),
        "threads": threads,
        "keep_periods": keep_periods,
    }

    def work(instance: Any, **listeners: Any) -> Any:
        return rb.solve(instance, method, seed=seed, initial=initial, parameters=parameters, **limits, **listeners)

    result = _run_and_write(read, path, work, output or [], quiet, report, compare)
    raise typer.Exit(INTERRUPTED if result.interrupted else NO_PLAN if result.plan is None else 0)


@reads_instances
def bound(
    read: Reader,
    path: InstancePath,
    time_limit: TimeLimit = 30,
    plan: Annotated[
        Path | None, Option("--plan", metavar="PLAN", help="Say how far this plan can be from optimal.")
    ] = None,
    threads: Threads = None,
    output: Outputs = None,
    quiet: Quiet = False,
) -> None:
    """Prove a lower bound on the cost of every plan."""

    def work(instance: Any, **listeners: Any) -> Any:
        return rb.bound(instance, time_limit=time_limit, plan=plan, threads=threads, **listeners)

    result = _run_and_write(read, path, work, output or [], quiet)
    raise typer.Exit(INTERRUPTED if result.interrupted else NO_PLAN if result.bound is None else 0)


def _fraction(text: str) -> Any:
    with located("--gap"):
        return checked_number(text.removesuffix("%"), 0) / (100 if text.endswith("%") else 1)


def _run_and_write(
    read: Reader,
    path: Path,
    work: Callable[..., Any],
    outputs: list[Path],
    quiet: bool,
    report: Path | None = None,
    compare: Path | None = None,
) -> Any:
    from routebound.reports.outputs import can_hold, require_output

    instance = read(path)
    prints_json = Path("-") in outputs
    files: list[tuple[Path, str | None]] = [(file, None) for file in outputs if file != Path("-")]
    if report:
        files.append((report, ".html"))
    for source in filter(None, (path, compare)):
        refuse_overwriting(source, (file for file, _ in files))
    for file, _ in files:
        require_output(instance, file)
    other = checked_plan(read, instance, compare)[0] if compare else None
    with live_progress(quiet, instance.warnings) as on_progress:
        result = work(instance, on_progress=on_progress, on_notice=(lambda _: None) if quiet else notify)
    with undisturbed():
        # Files first, since a closed pipe ends the printing; but a failed write must not cost the plan.
        try:
            for file, kind in files:
                if can_hold(instance, result, file):
                    rb.write_result(instance, result, file, kind=kind, compare=other)
        finally:
            _print_result(instance, result, other, prints_json, quiet)
    if read.strict and not result.interrupted:
        refuse_warnings(result.warnings)
    return result


def _print_result(instance: Any, result: Any, other: Any, as_json: bool, quiet: bool) -> None:
    from routebound.reports import comparison
    from routebound.reports.outcome import Outcome
    from routebound.reports.terminal import harmless

    remarks = ["Interrupted; this is the best so far."] if result.interrupted else []
    if not (as_json or quiet):
        for remark in remarks:
            notify(remark)
        print(rb.summary(instance, result, compare=other))
        return
    # What the summary would have said goes to standard error.
    outcome = Outcome.of(instance, result, other)
    remarks = [*remarks, *outcome.notes] if not quiet or result.plan is None else []
    for remark in filter(None, (*outcome.warnings, *remarks, comparison.sentence(outcome))):
        notify(remark)
    print(result.to_json().rstrip() if as_json else harmless(str(result)))
