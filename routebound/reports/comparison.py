"""What a plan saves against another, such as today's rounds."""

import math

from routebound.reports.cells import Cell, Hundredths, Table, counted, show
from routebound.reports.outcome import Outcome, totals


def tables(outcome: Outcome) -> list[Table]:
    """The savings, and the rules that the other plan breaks. Empty if there is nothing to compare."""
    if outcome.compared is None or outcome.checked is None:
        return []
    before = {} if outcome.compared.uncosted else totals(outcome.instance, outcome.compared)
    after = totals(outcome.instance, outcome.checked)
    rows: list[list[Cell]] = []
    for name, new in after.items():
        if math.isfinite(old := before.get(name, math.inf)):
            percent = f"{(old - new) / old:z.1%}" if old else None
            rows.append([name, old, new, type(old)(old - new), percent])
        else:
            rows.append([name, None, new, None, None])
    savings = Table("Comparison", ("Figure", "Compared plan", "This plan", "Saving", "In percent"), rows)
    broken = [(violation,) for violation in outcome.compared.violations]
    return [savings, Table("Broken rules", ("Broken by the compared plan",), broken)] if broken else [savings]


def sentence(outcome: Outcome) -> str:
    if outcome.compared is None or outcome.checked is None:
        return ""
    before, after = outcome.compared, outcome.checked
    if not math.isfinite(before.cost):
        return "The compared plan drives where there is no road, so it has no cost to compare with."
    if before.uncosted:
        routes = counted(len(before.uncosted), "route")
        return f"The compared plan has {routes} without a known vehicle or depot, so it has no cost to compare with."
    saving = before.cost - after.cost
    amount = show(Hundredths(abs(saving))) + (f" ({abs(saving) / before.cost:.1%})" if before.cost else "")
    if abs(saving) <= 1e-9 * before.cost:
        text = f"This plan costs the same as the compared plan: {show(Hundredths(before.cost))}."
    else:
        change = f"saves {amount} against" if saving > 0 else f"costs {amount} more than"
        text = f"This plan {change} the compared plan, which costs {show(Hundredths(before.cost))}."
    if before.violations:
        text += f" That plan breaks {counted(len(before.violations), 'rule')}, and is costed as it stands."
    return text
