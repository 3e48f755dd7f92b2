"""`solve` and `bound`: check the request, run a method within its time, and return a checked result."""

import copy
import os
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from routebound import methods
from routebound.common.deadline import Deadline
from routebound.common.memory import require_room_for_solvers
from routebound.common.parameters import checked_number, resolve
from routebound.diagnosis.counting import plain_infeasibility
from routebound.diagnosis.shortage.watch import explain, watching
from routebound.errors import InputError, located
from routebound.instances.base import Instance
from routebound.instances.fingerprint import fingerprint
from routebound.instances.plan import Plan
from routebound.instances.prp import PRP
from routebound.instances.routing import RoutingInstance
from routebound.models.parameters import ModelParameters, require_holds_rules
from routebound.numeric.refusal import refuse_rules
from routebound.result import OPTIMALITY_GAP, Progress, Result, Status
from routebound.runtime.given_plans import PlanLike, feasible_plan, kept_periods, known_plan
from routebound.runtime.remarks import add_remarks, withdraw_proof_for_one_division
from routebound.runtime.run import Ledger, Method, Run
from routebound.runtime.supervision import Listener, supervise

_MOST_SECONDS_TO_EXPLAIN = 20
_MOST_THREADS = 1024


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    time_limit: float = 30,
    max_iterations: int | None = None,
    seed: int = 1,
    threads: int | None = None,
    gap: float = 0,
    initial: PlanLike | None = None,
    parameters: Mapping[str, Any] | None = None,
    model: Any = None,
    on_progress: Listener | None = None,
    on_notice: Callable[[str], None] | None = None,
    keep_periods: int | None = None,
) -> Result:
    """Find a plan, and with `auto`, `exact` or `hybrid` a bound. docs/python.md explains the arguments.

    With `keep_periods`, so many first periods of a PRP's `initial` plan stay as they are, and the rest is solved.
    Ctrl-C ends the solve early: the result has the best plan so far, and `interrupted` is set.
    """
    _require_solvable(instance)
    method = str(method).lower()
    entry = methods.find(method, instance.problem)
    if keep_periods is not None:
        kept = kept_periods(instance, initial, keep_periods, model)
        rest = solve(
            kept.rest,
            method,
            time_limit=time_limit,
            max_iterations=max_iterations,
            seed=seed,
            threads=threads,
            gap=gap,
            initial=kept.start if entry.improves else None,
            parameters=parameters,
            on_progress=on_progress and (lambda moment: on_progress(kept.shifted(moment))),
            on_notice=on_notice,
        )
        return kept.joined(rest)
    if model is not None and not entry.takes_model:
        raise InputError(f"only the methods exact and hybrid can solve your own model, not {method}")
    if initial is not None and not entry.improves:
        raise InputError(f"the method {method} builds a plan from nothing, so it takes no initial plan")
    if entry.from_paper:
        refuse_rules(instance, f"the method {method}", "auto or search")
    deadline = Deadline(_option("time limit", time_limit, 1e-6))
    ledger = Ledger(instance, deadline, _option("gap", gap, 0))
    solver, groups = entry.load()
    run = Run(
        ledger=ledger,
        deadline=deadline,
        seed=_option("seed", seed, 0, whole=True),
        threads=_threads(threads),
        max_iterations=None if max_iterations is None else _option("iteration limit", max_iterations, 0, whole=True),
        groups=resolve(groups, parameters or {}),
        model=model,
    )
    require_holds_rules(instance, run.parameters(ModelParameters).formulation)
    if initial is not None and model is not None:
        run = replace(run, start=feasible_plan(instance, initial))
    elif initial is not None:
        with run.stage("initial plan"):
            ledger.offer(feasible_plan(instance, initial))
    # Other methods stand for themselves, and a run with an iteration limit must repeat its plan.
    takes_any_plan = method in ("auto", "search") and max_iterations is None
    interrupted = _execute(instance, solver, run, on_progress, on_notice, takes_any_plan)
    add_remarks(instance, ledger, lacks_plan=ledger.plan is None and model is None and not interrupted)
    return _result(instance, method, run, interrupted)


def bound(
    instance: Instance,
    *,
    time_limit: float = 30,
    plan: PlanLike | None = None,
    threads: int | None = None,
    on_progress: Listener | None = None,
    on_notice: Callable[[str], None] | None = None,
) -> Result:
    """A lower bound on the cost of every plan. With `plan`, the result also has that plan's cost and gap."""
    _require_solvable(instance)
    deadline = Deadline(_option("time limit", time_limit, 1e-6))
    # A search runs too, since a good plan helps the proof. Only the user's own is reported.
    run, shown = (Run(Ledger(instance, deadline), deadline, threads=_threads(threads)) for _ in range(2))
    if plan is not None:
        given = feasible_plan(instance, plan)
        run.ledger.offer(given)
        shown.ledger.offer(given)

    def show_bound(progress: Progress) -> None:
        if progress.bound is not None:
            shown.ledger.raise_bound(progress.bound, run.ledger.bound_source or "")
        if on_progress is not None:
            on_progress(shown.ledger.progress())

    exact, _ = methods.find("exact", instance.problem).load()
    interrupted = _execute(instance, exact, run, show_bound, on_notice)
    if run.ledger.infeasible:
        shown = run
    else:
        # Only the last bound counts, in case an earlier one was dropped.
        shown.ledger.bound = shown.ledger.bound_source = None
        shown.ledger.notes = list(run.ledger.notes)
        show_bound(run.ledger.progress())
    add_remarks(instance, shown.ledger, lacks_plan=run.ledger.infeasible)
    return _result(instance, "bound", shown, interrupted)


def _require_solvable(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an instance, as from routebound.read, but got {instance!r:.60}")
    require_room_for_solvers()


def _option(name: str, value: Any, low: float, high: float = float("inf"), *, whole: bool = False) -> Any:
    with located(name):
        return checked_number(value, low, high, whole=whole)


def _threads(threads: int | None) -> int:
    return usable_cores() if threads is None else int(_option("threads", threads, 1, _MOST_THREADS, whole=True))


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _execute(
    instance: Instance,
    method: Method,
    run: Run,
    on_progress: Listener | None,
    on_notice: Callable[[str], None] | None,
    takes_any_plan: bool = False,
) -> bool:
    """Runs the method, unless counting settles the instance. Returns whether Ctrl-C ended it."""
    ledger = run.ledger
    interrupted = False
    ledger.known = known_plan(instance)
    if ledger.plan is None and (reasons := plain_infeasibility(instance)):
        ledger.raise_bound(float("inf"), "counting")
        ledger.notes += [f"Infeasible: {reason}." for reason in reasons]
    elif isinstance(instance, RoutingInstance) and not instance.to_visit.any():
        ledger.offer(Plan())
        ledger.raise_bound(ledger.cost, "counting")
    else:
        # No method may recognise an instance by its name.
        nameless = copy.copy(instance)
        vars(nameless).update(name="", notes=())
        explains = isinstance(instance, PRP) and run.model is None
        with watching(instance, run, takes_any_plan) if explains else nullcontext():
            interrupted = supervise(lambda: method(nameless, run), run, on_progress, on_notice or _warn)
        if explains and ledger.plan is None and not interrupted:
            interrupted = _explain_afterwards(instance, run, takes_any_plan)
        if run.model is None:
            withdraw_proof_for_one_division(instance, ledger)
    return interrupted


def _explain_afterwards(instance: Instance, run: Run, takes_any_plan: bool) -> bool:
    """In what is left of the time, and under a run of its own, as this one is over. Says if Ctrl-C ended it."""
    if (left := min(run.deadline.seconds - run.deadline.elapsed, _MOST_SECONDS_TO_EXPLAIN)) <= 0:
        return False
    deadline = Deadline(left)
    after = Run(Ledger(instance, deadline), deadline)
    return supervise(lambda: explain(instance, run.ledger, deadline, takes_any_plan), after, None, _warn)


def _warn(notice: str) -> None:
    import logging

    logging.getLogger("routebound").warning(notice)


def _result(instance: Instance, method: str, run: Run, interrupted: bool) -> Result:
    ledger = run.ledger
    with ledger.lock:
        ledger.end_stage()
        final = ledger.progress()
        plan, checked = ledger.plan, ledger.checked
    status: Status = "infeasible" if ledger.infeasible else "unknown"
    if plan is not None:
        status = "optimal" if final.gap is not None and final.gap <= OPTIMALITY_GAP else "feasible"
    return Result(
        problem=instance.problem,
        instance=instance.name,
        method=method,
        seed=run.seed,
        status=status,
        cost=final.cost,
        bound=final.bound,
        seconds=final.seconds,
        bound_source=ledger.bound_source,
        distance_rule=instance.distance_rule,
        fingerprint=None if final.bound is None else fingerprint(instance),
        costs={} if checked is None else checked.costs,
        avoidable_cost=None if checked is None else checked.avoidable_cost,
        interrupted=interrupted,
        notes=tuple(dict.fromkeys([*instance.notes, *ledger.notes])),
        stages=tuple(ledger.stages),
        history=(*ledger.history, final),
        plan=plan,
    )
