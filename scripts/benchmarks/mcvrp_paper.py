"""Tables 2 to 5 of El Fallahi, Prins and Wolfler Calvo (2008): our costs beside theirs."""

from common import mean_cost, paper_set, parser, published, run, show

from routebound.bench.analysis import above, mean

SECONDS = 30
IMPROVEMENT_ON_CH = {1: {"ma": "5.6%", "tabu": "2.0%"}, 2: {"ma": "33.4%", "tabu": "34.0%"}}


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--tables", type=int, nargs="+", choices=(2, 3, 4, 5), default=(2, 3, 4, 5))
    options = arguments.parse_args()
    paper = {row["instance"]: row for row in published("mcvrp")}
    if 2 in options.tables:
        cases, methods = (
            [case for case in paper_set(options, 1) if paper[case.name]["S1"]],
            {"S1": "ma:start=S1", "S2": "ma"},
        )
        rows = run(options, cases, list(methods.values()), SECONDS)
        table = [
            [
                case.name,
                *(
                    value
                    for start in methods
                    for value in (
                        mean_cost(rows, instance=case.name, method=methods[start]),
                        float(paper[case.name][start]),
                    )
                ),
            ]
            for case in cases
        ]
        show("Table 2: starting strategies", ["instance", "S1", "paper", "S2", "paper"], table, with_mean=True)
    if 3 in options.tables:
        table = []
        for number, theirs in IMPROVEMENT_ON_CH.items():
            cases = paper_set(options, number)
            rows = run(options, cases, ["construct", *theirs], SECONDS)
            for method in theirs:
                costs = (
                    [mean_cost(rows, instance=case.name, method=name) for name in ("construct", method)]
                    for case in cases
                )
                table.append([f"set {number}", method, mean(above(*pair) for pair in costs), theirs[method]])
        show("Table 3: improvement on the constructive heuristic", ["set", "method", "ours", "paper"], table)
    for number in (number for number in (1, 2) if number + 3 in options.tables):
        cases = paper_set(options, number, split=False) + paper_set(options, number)
        rows = run(options, cases, ["ma", "tabu"], SECONDS)
        columns = [(method, whole) for method in ("ma", "tabu") for whole in (" whole", "")]
        table = [[name] for name in dict.fromkeys(case.name for case in cases)]
        for line in table:
            for method, whole in columns:
                line.append(mean_cost(rows, instance=line[0], method=method, set=f"set{number}{whole}"))
                line.append(float(paper[line[0]][f"set{number} {method}{whole}"]))
        header = ["instance", *(label for method, whole in columns for label in (method + whole, "paper"))]
        caveat = "; it was drawn anew, so compare the means only" * (number == 2)
        show(
            f"Table {number + 3}: set {number}, where 'whole' forbids splitting{caveat}", header, table, with_mean=True
        )


if __name__ == "__main__":
    main()
