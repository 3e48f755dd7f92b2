"""The plan that `search` holds at a quarter and at half of its time, beside that of a run with only that time."""

from argparse import Namespace

from common import parser, run_jobs, show
from suites import SUITES

from routebound.bench.analysis import above
from routebound.bench.jobs import Case, Record
from routebound.io.tables.spreadsheets import Share

SHARES = (0.25, 0.5)


def gap_at(case: Case, record: Record, seconds: float) -> Share | None:
    held = (step["cost"] for step in record["result"]["history"] if step["cost"] and step["seconds"] <= seconds)
    return above(min(held, default=None), case.best_known)


def compare(options: Namespace, name: str) -> None:
    cases, limit = SUITES[name].cases(options, name), options.time_limit or SUITES[name].seconds
    options = Namespace(**vars(options) | {"time_limit": None})
    whole, *shorter = (run_jobs(options, cases, ["search"], share * limit) for share in (1, *SHARES))
    rows = []
    for (job, record), *others in zip(whole, *shorter, strict=True):
        rows.append([f"{job.case.name}, seed {job.seed}"])
        for share, (_, other) in zip(SHARES, others, strict=True):
            rows[-1] += [gap_at(job.case, record, share * limit), above(other["result"]["cost"], job.case.best_known)]
    header = ["instance", "held at a quarter", "run of a quarter", "held at half", "run of half"]
    show(name, header, rows, with_mean=True)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("suites", nargs="+", choices=("x", "large"))
    options = arguments.parse_args()
    for name in options.suites:
        compare(options, name)


if __name__ == "__main__":
    main()
