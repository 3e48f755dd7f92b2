"""The commands that take a stored plan: check and report."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import routebound as rb
from routebound.cli.console import NO_PLAN, notify, refuse_warnings
from routebound.cli.reading import InstancePath, Reader, reads_instances, refuse_overwriting
from routebound.errors import InputError, located

_COST_TOLERANCE = 1e-6
_OTHER_BOUND = "The stored bound is left out, as it was proven for other data or options."

PlanPath = Annotated[
    Path,
    Argument(metavar="PLAN", help="A result in JSON, .xlsx or .csv, a list of stops, or a benchmark's solution file."),
]
Compare = Annotated[
    Path | None, Option(metavar="PLAN", help="Also cost this plan, such as today's rounds, and show the saving.")
]


@reads_instances
def check(read: Reader, path: InstancePath, plan: PlanPath) -> None:
    """Cost a plan and list its violations."""
    from routebound.reports.outcome import all_warnings
    from routebound.reports.summary import verdict

    instance = read(path)
    _, checked = checked_plan(read, instance, plan)
    print(verdict(instance, checked))
    if read.strict:
        refuse_warnings(all_warnings(instance, checked))
    raise typer.Exit(0 if checked.feasible else NO_PLAN)


@reads_instances
def report(
    read: Reader,
    path: InstancePath,
    plan: PlanPath,
    file: Annotated[Path | None, Argument(metavar="[FILE]", help="The same as --output.")] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help=".html, or any output of solve. By default, PLAN as .html."),
    ] = None,
    compare: Compare = None,
) -> None:
    """Show a stored plan as a page with maps, charts and a page for each driver."""
    from routebound.reports import comparison
    from routebound.reports.outcome import Outcome
    from routebound.reports.summary import verdict

    instance = read(path)
    target = output or file or plan.with_suffix(".html")
    for source in filter(None, (path, plan, compare)):
        refuse_overwriting(source, [target])
    given, checked = checked_plan(read, instance, plan)
    if not checked.feasible:
        print(verdict(instance, checked))
        raise typer.Exit(NO_PLAN)
    other, compared = checked_plan(read, instance, compare) if compare else (None, None)
    outcome = Outcome(instance, _result_for(instance, plan, given, checked), checked, compared)
    if read.strict:
        refuse_warnings(outcome.warnings)
    result = replace(outcome.result, notes=(*outcome.warnings, *outcome.notes))
    rb.write_result(instance, result, target, compare=other)
    for line in filter(None, (*outcome.warnings, comparison.sentence(outcome), f"Wrote {target}")):
        notify(line)


def checked_plan(read: Reader, instance: Any, path: Path) -> tuple[Any, Any]:
    plan = rb.read_plan(path, instance, encoding=read.encoding)
    with located(path):
        return plan, rb.check(instance, plan)


def _result_for(instance: Any, path: Path, plan: Any, checked: Any) -> Any:
    """The stored bound and history count only if cost and fingerprint show that they are for this instance."""
    from routebound.instances.fingerprint import fingerprint

    try:
        stored = rb.read_result(path)
    except InputError:
        stored = rb.Result()
    is_for_another = stored.fingerprint is not None and stored.fingerprint != fingerprint(instance)
    if is_for_another or stored.cost is None or abs(stored.cost - checked.cost) > _COST_TOLERANCE * checked.cost:
        notes = instance.notes if stored.bound is None else (*instance.notes, _OTHER_BOUND)
        stored = rb.Result(problem=instance.problem, instance=instance.name, status="feasible", notes=notes)
    return replace(stored, plan=plan, cost=checked.cost, costs=checked.costs)
