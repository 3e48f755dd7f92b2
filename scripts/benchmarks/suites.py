"""The runs behind docs/benchmarks.md, by name."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from common import HERE, is_wanted, mean_cost, paper_set, parser, public_cases, published, run, show

import routebound as rb
from routebound.bench import analysis
from routebound.bench.analysis import Row
from routebound.bench.jobs import Case

Cases = Callable[[Namespace, str], list[Case]]


class Suite(NamedTuple):
    cases: Cases
    methods: Sequence[str]
    seconds: float
    threads: int = 1
    # A further table, that sets the runs beside something else.
    beside: Callable[[Namespace, list[Row]], None] | None = None


def files(*patterns: str, **options: Any) -> Cases:
    return lambda given, name: public_cases(given, name, patterns, **options)


def more_files(*patterns: str, **options: Any) -> Cases:
    """From the folder more-data, beside the other instances."""

    def cases(given: Namespace, name: str) -> list[Case]:
        there = Namespace(**vars(given) | {"data": given.data.parent / "more-data"})
        return public_cases(there, name, patterns, **options)

    return cases


def generated(*makers: Callable[[], Any]) -> Cases:
    return lambda given, name: [
        Case(made.name, name, made) for make in makers if is_wanted(given, (made := make()).name)
    ]


def small_split(seed: int) -> Callable[[], Any]:
    return lambda: rb.generate.mcvrp(rb.generate.random_cvrp(15, seed=seed), seed=seed)


def set_b(given: Namespace, _: str) -> list[Case]:
    return [
        case
        for size in B_MEANS
        for case in files(f"prp/course-layout/B_{size:03}_*.prp", listed=False)(given, f"B{size}")
    ]


def beside_published_means(_: Namespace, rows: list[Row]) -> None:
    ours = {size: mean_cost(rows, set=f"B{size}") for size in B_MEANS}
    table = [[size, cost, B_MEANS[size], analysis.above(cost, B_MEANS[size])] for size, cost in ours.items() if cost]
    show("Set B", ["customers", "our mean of these files", "published mean of 30 files", "difference"], table)


def beside_published_bounds(given: Namespace, rows: list[Row]) -> None:
    theirs = {case.name: case.best_known for case in files("irp/*.dat", column="lower bound")(given, "")}
    table = [
        [row.instance, row.bound, theirs[row.instance], analysis.above(row.bound or 0, theirs[row.instance])]
        for row in rows
    ]
    show("Bounds", ["instance", "ours", "published", "difference"], table, with_mean=True)


def one_period(given: Namespace, name: str) -> list[Case]:
    """Solomon's files as PRPs in which making and holding cost nothing."""
    shared = ("coordinates", "rounding", "vehicles", "windows", "stop_minutes")
    cases = []
    for case in FIVE_SOLOMON(given, name):
        routing, fields = case.instance, {key: getattr(case.instance, key) for key in shared}
        prp = rb.PRP(demands=routing.demands, capacity=routing.capacities[0], name=case.name, **fields)
        cases.append(replace(case, instance=prp))
    return cases


def beside_routing(given: Namespace, rows: list[Row]) -> None:
    routed = run(given, FIVE_SOLOMON(given, "routing"), ["search"], SUITES["one-period"].seconds)
    costs = {row.instance: [mean_cost(runs, instance=row.instance) for runs in (rows, routed)] for row in rows}
    table = [[name, *pair, analysis.above(*pair)] for name, pair in costs.items()]
    show("One period", ["instance", "as a PRP", "routing search", "difference"], table, with_mean=True)


def multiproduct(*sizes: int) -> list[str]:
    return [f"prp/multiproduct/PRP{kind}_C{size}_*_S1.dat" for size in sizes for kind in (1, 11, 21, 31)]


MAIN_JOB = files(
    "mcvrp/orlib/vrpnc6.txt", "mcvrp/abdulkader/vrpnc3a.txt", "lrp/prins/coord50-5-3.dat",
    "lrp/prins/coord100-10-1.dat", "prp/archetti/ABS1_50_1.dat",
    "prp/multiproduct/PRP21_C20_*_S1.dat", "prp/multiproduct/PRP31_C30_*_S1.dat", listed=False,
)  # fmt: skip
ABDULKADER_100 = [f"mcvrp/abdulkader/vrpnc{number}[ab].txt" for number in (1, 2, 3, 6, 7, 8, 12, 14)]
BOUNDED_IN_PAPER = [f"lrp/{row['file']}" for row in published("lrp") if row["table"] == "1" and row["reference"]]
SMALL = ["mcvrp/small/*.vrp", "mcvrp/cmt/CMT1.vrp", "lrp/*/coord20-*", "lrp/*/coordMin27.dat", "lrp/*/coordGaspelle*"]
RICH_SECONDS = {"solomon": 10, "golden": 10} | dict.fromkeys(
    ("windows", "fleets", "depots", "access", "prizes", "reloads"), 30
)
FIVE_SOLOMON = files(*(f"rich/solomon/{name}.txt" for name in ("C101", "R101", "R204", "RC104", "RC201")))
HYBRID_ROUTING = (
    "mcvrp/orlib/vrpnc6.txt",
    "mcvrp/abdulkader/vrpnc3a.txt",
    "lrp/*/coord50-5-3.dat",
    "lrp/*/coord100-10-1.dat",
)
# By number of customers, the best mean costs in the review by Adulyasak, Cordeau and Jans (2015).
B_MEANS = {50: 346_878, 100: 636_962, 200: 876_761}
GROCER = generated(lambda: rb.read(HERE.parents[1] / "examples" / "grocer"))
LARGE = files("mcvrp/large/*.vrp")
X = files("mcvrp/x/*.vrp")

SUITES = {
    "exact": Suite(files("mcvrp/small/E-n13-k4.vrp", "lrp/*/coordGaspelle2.dat", *multiproduct(5)), ["exact"], 120),
    "hybrid": Suite(MAIN_JOB, ["hybrid"], 60),
    "ma": Suite(MAIN_JOB, ["ma"], 60),
    "set1-papers": Suite(lambda given, _: paper_set(given, 1), ["ma", "tabu"], 30),
    "prp-ma": Suite(files(*multiproduct(5)), ["ma"], 60),
    "prp-ma-large": Suite(files(*multiproduct(20, 30), column="lower bound"), ["ma"], 60),
    "x": Suite(X, ["search"], 20),
    "x-ails": Suite(X, ["ails"], 20),
    "x-peers": Suite(X, ["pyvrp", "hgs"], 20),
    "x-no-partitioning": Suite(X, ["search:set_partitioning=false"], 20),
    "x-two-threads": Suite(X, ["search"], 10, 2),
    "set1": Suite(lambda given, _: paper_set(given, 1), ["search"], 30),
    "abdulkader": Suite(files("mcvrp/abdulkader/*.txt", split=False), ["search"], 10),
    "abdulkader-split": Suite(files("mcvrp/abdulkader/*.txt"), ["search"], 10),
    "large": Suite(LARGE, ["search"], 60),
    "large-two-threads": Suite(LARGE, ["search"], 30, 2),
    "grocer": Suite(GROCER, ["search"], 20),
    "100000": Suite(generated(lambda: rb.generate.random_cvrp(100_000)), ["search"], 5),
    "10000": Suite(generated(lambda: rb.generate.random_cvrp(10_000)), ["search"], 5),
    "5000-windows": Suite(generated(lambda: rb.generate.distribution(5000, 1, windows=True)), ["search"], 10),
    "prins": Suite(files("lrp/prins/*.dat"), ["search"], 30),
    "barreto": Suite(files("lrp/barreto/*.dat"), ["search"], 10),
    "tuzun": Suite(files("lrp/tuzun/*.dat"), ["search"], 15),
    "schneider": Suite(files("lrp/schneider/*.json"), ["search"], 30),
    "5C": Suite(files(*multiproduct(5)), ["auto"], 20, 2),
    "10C": Suite(files(*multiproduct(10)), ["auto"], 60, 2),
    "20C-30C": Suite(files(*multiproduct(20, 30), listed=False), ["auto"], 45, 2),
    "A14": Suite(files("prp/archetti/*_15_1.DAT"), ["search"], 3),
    "A50": Suite(files("prp/archetti/*_50_1.dat"), ["search"], 25),
    "A100": Suite(files("prp/archetti/*_100_1.dat"), ["search"], 30),
    "B": Suite(files("prp/course-layout/B_*.prp", listed=False), ["auto"], 120, 2),
    "B-search": Suite(set_b, ["search"], 120, beside=beside_published_means),
    "irp-small": Suite(files("irp/S_*.dat"), ["search"], 10),
    "irp-large": Suite(files("irp/L_*.dat"), ["search"], 60),
    "one-period": Suite(one_period, ["search"], 10, beside=beside_routing),
    "prp-all": Suite(files("prp/*/*", listed=False), ["search"], 0.5),
    "prp-200": Suite(generated(lambda: rb.generate.prp(200, 10, 12)), ["auto"], 120, 2),
    "proofs": Suite(files(*SMALL), ["exact"], 120, 2),
    "proofs-50": Suite(files("lrp/prins/coord50-*"), ["exact"], 300, 2),
    "proofs-split": Suite(generated(*map(small_split, range(1, 6))), ["exact"], 120, 2),
    "bounds-days": Suite(more_files("days/once/*.json", listed=False), ["auto"], 60, 2),
    "bounds-days-reloading": Suite(more_files("days/reloading/*.json", listed=False), ["auto"], 60, 2),
    "bounds-roads": Suite(more_files("roads/windows/*.txt"), ["auto"], 60, 2),
    "bounds-fleets": Suite(files("rich/fleets/*.vrp", "rich/depots/*.vrp"), ["auto"], 60, 2),
    "bounds-cvrp": Suite(files("mcvrp/cmt/*.vrp", "mcvrp/x/X-n1??-*.vrp", "mcvrp/x/X-n200-*.vrp"), ["auto"], 60, 2),
    "bounds-abdulkader": Suite(files(*ABDULKADER_100, split=False), ["auto"], 60, 2),
    "bounds-abdulkader-split": Suite(files(*ABDULKADER_100), ["auto"], 60, 2),
    "bounds-lrp": Suite(files(*BOUNDED_IN_PAPER), ["auto"], 60, 2),
    "bounds-large": Suite(files("mcvrp/x/X-n1001-k43.vrp", "lrp/schneider/600-30-1a.json"), ["auto"], 60, 2),
    "bounds-many-products": Suite(files("mcvrp/many-products/*.json", listed=False), ["auto"], 60, 2),
    "bounds-grocer": Suite(GROCER, ["auto"], 60, 2),
    "bounds-solomon": Suite(files("rich/solomon/*.txt"), ["auto"], 60, 2),
    "bounds-golden": Suite(files("rich/golden/*.vrp"), ["auto"], 60, 2),
    "bounds-4000": Suite(files("mcvrp/large/Leuven2.vrp"), ["auto"], 60, 2),
    "bounds-hybrid": Suite(files(*HYBRID_ROUTING), ["hybrid"], 60, 2),
    "proofs-A14": Suite(files("prp/archetti/*_15_1.DAT"), ["auto"], 60, 2),
    "proofs-10C": Suite(files(*multiproduct(10)), ["auto"], 120, 2),
    "bounds-A50": Suite(files("prp/archetti/*_50_1.dat"), ["auto"], 60, 2),
    "bounds-B": Suite(files("prp/course-layout/B_*_instance1.prp", listed=False), ["auto"], 120, 2),
    "proofs-irp": Suite(files("irp/S_*n5_*.dat", "irp/S_*n10_*.dat"), ["auto"], 60, 2, beside_published_bounds),
    "bounds-irp": Suite(files("irp/*.dat"), ["auto"], 60, 2, beside_published_bounds),
    "x-auto": Suite(X, ["auto"], 20, 2),
    **{
        folder + suffix: Suite(files(f"rich/{folder}/*.vrp", f"rich/{folder}/*.txt"), [method], seconds)
        for folder, seconds in RICH_SECONDS.items()
        for suffix, method in (("", "search"), ("-pyvrp", "pyvrp"))
    },
}  # fmt: skip


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("suites", nargs="+", choices=SUITES, metavar="SUITE", help=", ".join(SUITES))
    options = arguments.parse_args()
    for name in options.suites:
        cases, methods, seconds, threads, beside = SUITES[name]
        rows = run(options, cases(options, name), methods, seconds, threads)
        for table in (analysis.means(rows, by_instance=True), analysis.means(rows)) if rows else ():
            show(name, table.header, list(table.rows))
        if beside is not None and rows:
            beside(options, rows)
        print(f"Peak memory: {max((row.peak_mb or 0 for row in rows), default=0)} MB")


if __name__ == "__main__":
    main()
