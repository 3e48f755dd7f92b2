"""Tables 1 to 3 of Duhamel, Lacomme, Prins and Prodhon: our costs beside theirs, which are the best of five runs."""

from pathlib import Path

from common import mean_cost, parser, public_cases, published, run, show

from routebound.bench.analysis import above

TITLES = {1: "Prins et al.'s instances", 2: "Tuzun and Burke's instances", 3: "Barreto's instances"}


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--tables", type=int, nargs="+", choices=TITLES, default=list(TITLES))
    arguments.add_argument(
        "--bounds", action="store_true", help="also compute our bound, beside the one that the paper quotes"
    )
    options = arguments.parse_args()
    for number in options.tables:
        paper = {Path(row["file"]).stem: row for row in published("lrp") if int(row["table"]) == number}
        cases = public_cases(options, f"table {number}", [f"lrp/{row['file']}" for row in paper.values()])
        rows = run(options, cases, ["ma"], 30)
        bounds = (
            {row.instance: row.bound for row in run(options, cases, ["bound"], 60, threads=2)} if options.bounds else {}
        )
        table = []
        for case in cases:
            ours, theirs = mean_cost(rows, instance=case.name), float(paper[case.name]["proposal"])
            reference = float(paper[case.name]["reference"] or 0) or None
            table.append(
                [
                    case.name,
                    ours,
                    theirs,
                    above(ours, theirs),
                    case.best_known,
                    reference,
                    *[bounds.get(case.name)] * options.bounds,
                ]
            )
        header = [
            "instance",
            "ma",
            "paper",
            "difference",
            "best known",
            "Tuzun and Burke" if number == 2 else "paper's bound",
        ]
        show(f"Table {number}: {TITLES[number]}", header + ["our bound"] * options.bounds, table, with_mean=True)


if __name__ == "__main__":
    main()
