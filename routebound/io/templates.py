"""Filled-in tables to put one's own data in, with a table of help."""

from routebound.common.files import PathLike
from routebound.instances.examples import example
from routebound.io.storage import write_tables
from routebound.io.tables.writing import to_tables

_HELP = [
    ["table", "column", "meaning"],
    ["all", "", "Replace the example with your own data. Headings may be in any order and letter case."],
    ["all", "name", "Any text, kept as typed. No two customers may share one."],
    ["all", "lat, lon", "Degrees. Use x, y instead for points on a plane, or add a table 'distances'."],
    ["distances", "", "Optional. A square with the names along both sides, or columns from, to, distance."],
    ["distances", "inf", "There is no road. An empty cell takes the distance of the other direction."],
    ["vehicle", "vehicles", "The most routes there may be (in a period). Empty means no limit."],
    ["vehicle", "cost per route", "Paid for each route driven."],
    ["vehicle", "cost per km", "Or 'cost per distance'. It multiplies every distance."],
    ["vehicle", "rounding", "none, nearest, ceil, floor, tenths, thousandths, or ceil100 (times 100, rounded up)."],
    ["all", "units", "A heading may name one, as in 'capacity (kg)' or 'route limit (miles)'. They are converted."],
    ["customers", "any other", "Such as an address or a phone number. It is shown in the outputs."],
]
_OWN_HELP = {
    "mcvrp": [
        ["customers", "one for each product", "The order. An empty cell is no order."],
        ["products", "capacity", "What the product's compartment holds."],
        ["vehicle", "route limit", "The most a route may take: its distance plus its service times."],
        ["vehicle", "service time", "Counted for each stop, in units of distance. It costs nothing."],
        ["vehicle", "split", "yes lets a customer's products come on different vehicles."],
    ],
    "lrp": [
        ["customers", "demand", "Every customer is visited, even with none."],
        ["depots", "capacity", "The most it can ship. Empty means no limit."],
        ["depots", "opening cost", "Paid if it is used. This column marks the problem as location-routing."],
        ["depots", "status", "open or closed forces the choice. Empty leaves it to the solver."],
        ["vehicle", "capacity", "What one vehicle holds."],
    ],
    "prp": [
        ["plant", "production capacity", "In a period. A table 'periods' can give it period by period."],
        ["products", "production time", "How much of the production capacity one unit takes."],
        ["products", "setup cost", "Paid in each period in which the product is made."],
        ["demand", "1, 2, ...", "By period. Weekdays, weeks or dates work too, also in a column 'period'."],
        ["stocks", "stock limit", "At the end of a period. Empty means no limit."],
        ["plant", "limit on delivery", "Optional. yes makes the customers' limits hold just after delivery."],
        ["stocks", "holding cost", "For each unit in stock at the end of a period."],
        ["stocks", "safety stock", "Optional. The least at the end of every period."],
        ["stocks", "closing stock", "Optional. The least at the end of the last period."],
        ["products", "setup time", "Optional. How much of the production capacity a setup takes."],
        ["products", "supply", "Optional. What arrives at the plant in every period, at no cost."],
        ["supply", "product, 1, 2, ...", "Optional. The same, period by period."],
        ["costs", "period, product, place", "Optional. With a unit cost, setup cost or holding cost for that period."],
        ["vehicle", "capacity", "What one vehicle holds, of all products together."],
        ["vehicle types", "capacity", "The same for a type, unless it has a compartment for each product."],
    ],
}
# Columns and tables that either routing problem may have, and those of them that the PRP has not.
_ONLY_IN_ROUTING = {"ready", "unserved cost", "divide large orders", "weight per unit", "tanks", "capacity"}
_ONLY_IN_ROUTING |= {"compartments, step", "weight limit", "depot", "reload minutes"}
_RULES_HELP = [
    [
        "customers, depot",
        "opens, closes",
        "Optional. When service may start, as in 8:00. Or 8-12 in a column 'window'.",
    ],
    ["customers", "stop minutes", "Optional. How long the stop takes. As a setting of 'vehicle', it holds for all."],
    ["customers", "ready", "Optional. Its goods cannot leave the depot before this time."],
    ["customers", "unserved cost", "Optional. The price of leaving it out. Empty means that it must be served."],
    ["vehicle", "speed", "Distance per hour. Anything about time needs this, or a table 'durations'."],
    ["durations", "", "Optional. Driving minutes, laid out like 'distances'."],
    ["vehicle", "divide large orders", "yes lets an order that fits no vehicle go in parts."],
    ["products", "weight per unit", "Optional. Or volume, or any measure that a vehicle has a limit on."],
    ["vehicle types", "name, count", "Optional, a row for each type. An empty count is as many as needed."],
    ["vehicle types", "PRODUCT capacity", "A fixed compartment for each product. Empty where it cannot carry one."],
    ["vehicle types", "tanks", "Instead: sizes, as in 7000 + 2 x 5000. Each tank holds any one product."],
    ["vehicle types", "capacity", "Instead: one space, which movable walls divide among the products."],
    ["vehicle types", "compartments, step", "With walls: at most so many products, each in multiples of the step."],
    ["vehicle types", "weight limit", "Over the whole load. Or the limit of any other measure."],
    ["vehicle types", "fixed cost", "Paid once if the vehicle drives at all."],
    ["vehicle types", "cost per km, cost per hour", "Hours count from first leaving to last returning."],
    ["vehicle types", "shift start, shift end", "When it may be on the road. It may start late, to save waiting."],
    ["vehicle types", "max minutes, max distance", "For its whole day."],
    ["vehicle types", "depot", "Its home. Empty is any."],
    ["vehicle types", "reload minutes", "If given, it may return, reload and go out again."],
    ["vehicle types", "barred", "Customers that it may not visit, with semicolons between them."],
]


def write_template(problem: str, path: PathLike) -> None:
    instance = example(problem)
    rules = [row for row in _RULES_HELP if instance.problem != "prp" or row[1] not in _ONLY_IN_ROUTING]
    rows = _HELP + _OWN_HELP[instance.problem] + rules
    write_tables(to_tables(instance) | {"help": rows}, path, instance)
