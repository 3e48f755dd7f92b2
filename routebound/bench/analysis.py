"""What the runs of an experiment add up to: a table of runs, means by set, and a performance profile."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from routebound.bench.jobs import Job, Record
from routebound.common.files import PathLike, write_atomically
from routebound.io.tables.spreadsheets import Share, csv_bytes
from routebound.reports.cells import Table, show

# Gaps below this count as equal in a profile, whose ratios would otherwise divide by zero.
_LEAST_GAP = 1e-4


class Row(NamedTuple):
    """Gaps are fractions: of the cost to the best known, of the cost to the bound, and between those two."""

    set: str
    instance: str
    method: str
    seed: int
    status: str
    cost: float | None = None
    bound: float | None = None
    best_known: float | None = None
    gap_to_best_known: float | None = None
    gap: float | None = None
    best_known_to_bound: float | None = None
    seconds: float | None = None
    peak_mb: float | None = None
    error: str | None = None


def above(value: float | None, base: float | None) -> Share | None:
    return Share(value / base - 1) if value is not None and base else None


def to_row(job: Job, record: Record) -> Row:
    case = job.case
    result = record.get("result")
    if result is None:
        return Row(
            case.set, case.name, job.method, job.seed, "failed", best_known=case.best_known, error=record["error"]
        )
    cost, bound = result["cost"], result["bound"]
    return Row(
        set=case.set,
        instance=case.name,
        method=job.method,
        seed=job.seed,
        status=result["status"],
        cost=cost,
        bound=bound,
        best_known=case.best_known,
        gap_to_best_known=above(cost, case.best_known),
        gap=None if result["gap"] is None else Share(result["gap"]),
        best_known_to_bound=above(case.best_known, bound),
        seconds=result["seconds"],
        peak_mb=record.get("peak_mb"),
    )


def describe(job: Job, record: Record) -> str:
    row = to_row(job, record)
    figures = {
        "cost": row.cost,
        "to best known": row.gap_to_best_known,
        "bound": row.bound,
        "gap": row.gap,
        "seconds": row.seconds,
    }
    outcome = row.error or ", ".join(f"{name} {show(value)}" for name, value in figures.items() if value is not None)
    return f"{row.instance} {row.method} seed {row.seed}: {row.status}: {outcome}"


def mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    if not known:
        return None
    return Share(fmean(known)) if isinstance(known[0], Share) else fmean(known)


def means(rows: Sequence[Row], *, by_instance: bool = False) -> Table:
    groups: dict[tuple[str, ...], list[Row]] = defaultdict(list)
    for row in rows:
        groups[(row.set, row.instance, row.method) if by_instance else (row.set, row.method)].append(row)
    header = ["Set", *["Instance"] * by_instance, "Method", "Runs", "No plan", "Proven", "Cost"]
    header += ["To best known", "Worst", "Certified gap", "Best known to bound", "Seconds"]
    table = [
        [
            *names,
            len(runs),
            sum(run.cost is None for run in runs),
            sum(run.status == "optimal" for run in runs),
            mean(run.cost for run in runs),
            mean(run.gap_to_best_known for run in runs),
            max((run.gap_to_best_known for run in runs if run.gap_to_best_known is not None), default=None),
            mean(run.gap for run in runs),
            mean(run.best_known_to_bound for run in runs),
            mean(run.seconds for run in runs),
        ]
        for names, runs in groups.items()
    ]
    filled = [at for at in range(len(header)) if any(row[at] is not None for row in table)]
    return Table("Means", [header[at] for at in filled], [[row[at] for at in filled] for row in table])


def performance_profile(rows: Sequence[Row]) -> dict[str, list[tuple[float, float]]]:
    """Dolan and Moré's: for each method, the share of problems on which its gap is within tau of the best.

    A problem is an instance and a seed. Gaps are to the best bound of any run, or else to the best cost known.
    """
    bounds, costs = (defaultdict[tuple[str, str], list[float]](list) for _ in range(2))
    for row in rows:
        bounds[row.set, row.instance] += [row.bound] if row.bound else []
        costs[row.set, row.instance] += [value for value in (row.cost, row.best_known) if value]
    gaps: dict[tuple[str, str, int], dict[str, float]] = defaultdict(dict)
    for row in (row for row in rows if row.method != "bound"):
        base = max(bounds[row.set, row.instance], default=0) or min(costs[row.set, row.instance], default=1)
        gaps[row.set, row.instance, row.seed][row.method] = (
            math.inf if row.cost is None else max(row.cost / base - 1, _LEAST_GAP)
        )
    profile = {}
    for method in dict.fromkeys(name for by_method in gaps.values() for name in by_method):
        solved = [by_method for by_method in gaps.values() if by_method.get(method, math.inf) < math.inf]
        ratios = sorted(by_method[method] / min(by_method.values()) for by_method in solved)
        shares = {1.0: 0.0} | {ratio: count / len(gaps) for count, ratio in enumerate(ratios, start=1)}
        profile[method] = list(shares.items())
    return profile


def save(rows: Sequence[Row], folder: PathLike) -> None:
    from routebound.reports import figures

    summary = means(rows)
    profile = performance_profile(rows)
    write_atomically(Path(folder, "runs.csv"), csv_bytes([Row._fields, *rows]))
    write_atomically(Path(folder, "means.csv"), csv_bytes([summary.header, *summary.rows]))
    steps = [(method, *step) for method, points in profile.items() for step in points]
    write_atomically(Path(folder, "profile.csv"), csv_bytes([("method", "tau", "share"), *steps]))
    ax = figures.new_axes(None, (7, 4))
    end = 1.2 * max((tau for _, tau, _ in steps), default=1)
    for method, points in profile.items():
        ax.step(*zip(*points, (end, points[-1][1]), strict=True), where="post", label=figures.literal(method))
        ax.legend(frameon=False, loc="lower right")
    ax.set(
        xscale="log",
        xlim=(1, end),
        ylim=(0, 1.02),
        xlabel="gap, as a multiple of the best method's",
        ylabel="share of problems",
    )
    write_atomically(Path(folder, "profile.png"), figures.picture(ax.figure, "png"))
