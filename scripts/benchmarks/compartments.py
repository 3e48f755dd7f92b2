"""Tanks, movable walls and load limits: the plans and bounds, the search's speed, and what walls save."""

import time
from argparse import Namespace

from common import is_wanted, mean_cost, parser, public_cases, run, show

import routebound as rb
from routebound.bench import analysis
from routebound.bench.jobs import Case

KINDS = {"tanks": {"compartments": "tanks"}, "walls": {"compartments": "walls"}, "limits": {"limits": True}}
NO_MIP = {"set_partitioning": False}


def quality(options: Namespace) -> None:
    """`search` in 5 s against the best plan of any method in 120 s, and the gap that `auto` certifies in 60 s."""
    made = ((kind, rb.generate.distribution(20, seed=seed, **KINDS[kind])) for kind in KINDS for seed in range(1, 6))
    cases = [Case(instance.name, kind, instance) for kind, instance in made if is_wanted(options, instance.name)]
    quick, certified = run(options, cases, ["search"], 5), run(options, cases, ["auto"], 60, 2)
    proven = {row.instance for row in certified if row.status == "optimal"}
    everything, unproven = quick + certified, [case for case in cases if case.name not in proven]
    for method in options.rivals if unproven else ():
        everything += run(options, unproven, [method], 120, 1 if method == "search" else 2)
    rows = []
    for case in cases:
        best = min(row.cost for row in everything if row.instance == case.name and row.cost)
        excess = [
            100 * (row.cost / best - 1) if row.cost else float("inf") for row in quick if row.instance == case.name
        ]
        gaps = [
            100 * (row.cost / row.bound - 1) if row.cost and row.bound else float("inf")
            for row in certified
            if row.instance == case.name
        ]
        rows.append([case.name, best, analysis.mean(excess), analysis.mean(gaps)])
    show("20 customers, 3 products", ["instance", "best", "search, % above", "auto, % certified"], rows, with_mean=True)


def iterations_a_second(instance: rb.MCVRP, iterations: int, seed: int) -> float:
    """In CPU time, from the difference between a long run and a short one, so that starting up is not counted."""

    def seconds(count: int) -> float:
        start = time.process_time()
        rb.solve(instance, "search", max_iterations=count, time_limit=3600, threads=1, seed=seed, parameters=NO_MIP)
        return time.process_time() - start

    seconds(iterations // 100)
    return (iterations - iterations // 10) / (seconds(iterations) - seconds(iterations // 10))


def speed(options: Namespace) -> None:
    rows = []
    for seed in options.seeds:
        fixed, tanks = (
            iterations_a_second(
                rb.generate.distribution(100, 4, compartments=kind, seed=seed), options.iterations, seed
            )
            for kind in ("fixed", "tanks")
        )
        rows.append([f"seed {seed}", fixed, tanks, tanks / fixed])
    show(
        "Iterations a second, 100 customers, 4 products",
        ["instance", "fixed", "five tanks", "ratio"],
        rows,
        with_mean=True,
    )


def walls(options: Namespace) -> None:
    """Each truck of the Abdulkader set, with its walls fixed and with them free to move."""
    fixed = public_cases(options, "fixed", ["mcvrp/abdulkader/*.txt"], split=False)
    movable = [
        Case(case.name, "walls", case.instance.replace(fleet=[rb.Vehicle(capacity=case.instance.capacities.sum())]))
        for case in fixed
    ]
    results, rows = run(options, fixed + movable, ["search"], 10), []
    for case in fixed:
        before, after = (mean_cost(results, instance=case.name, set=name) for name in ("fixed", "walls"))
        rows.append([case.name, before, after, 100 * (1 - after / before) if before and after else float("nan")])
    show("Walls on the Abdulkader set", ["instance", "fixed", "movable", "saved, %"], rows, with_mean=True)


PARTS = {"quality": quality, "speed": speed, "walls": walls}


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("parts", nargs="+", choices=PARTS)
    arguments.add_argument("--iterations", type=int, default=500_000, help="of the long run for speed")
    arguments.add_argument("--rivals", nargs="*", default=["search", "exact", "hybrid"], help="for the best plan")
    options = arguments.parse_args()
    for name in options.parts:
        PARTS[name](options)


if __name__ == "__main__":
    main()
