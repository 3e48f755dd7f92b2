"""What planning production and routing together saves against planning one after the other.

In turn: production and deliveries are planned as if transport were free, within the fleet's capacity; then
each period's deliveries are routed as well as `search` can.
"""

from common import parser, public_cases, show
from joblib import Parallel, delayed

import routebound as rb
from routebound.numeric.network import Network

FILES = ("prp/archetti/ABS[18]_50_1.dat", "prp/archetti/ABS15_50_1.dat", "prp/archetti/ABS[45]9_50_1.dat",
         "prp/multiproduct/PRP*1_C20_*_S1.dat", "prp/course-layout/B_050_instance1.prp")  # fmt: skip


def rerouted(instance: rb.PRP, period: rb.Period, seconds: float) -> rb.Period:
    drops = ([stop for stop in route.stops if any((stop.quantities or {}).values())] for route in period.routes)
    routes = [route for route in drops if route]
    stops = {stop.customer: stop for route in routes for stop in route}
    if not stops:
        return rb.Period(period.production, ())
    nodes = [0, *(1 + instance.customers.index(name) for name in stops)]
    routing = rb.MCVRP(
        distances=Network.of(instance).matrix[nodes][:, nodes],
        customers=list(stops),
        demands=[sum((stop.quantities or {}).values()) for stop in stops.values()],
        capacities=instance.capacity,
        vehicles=instance.vehicles,
        route_cost=instance.route_cost,
    )
    packed = rb.Plan(tuple(rb.Route(tuple(rb.Stop(stop.customer) for stop in route)) for route in routes))
    plan = rb.solve(routing, "search", time_limit=seconds, threads=1, initial=packed).plan or packed
    return rb.Period(
        period.production, tuple(rb.Route(tuple(stops[at.customer] for at in route.stops)) for route in plan.routes)
    )


def compare(name: str, instance: rb.PRP, seconds: float) -> list[object]:
    joint = rb.solve(instance, "search", time_limit=seconds, threads=1)
    free = instance.replace(distance_cost=1e-6 * instance.distance_cost, route_cost=0)
    lots = rb.solve(free, "search", time_limit=seconds / 2, threads=1).plan
    assert lots is not None and joint.cost is not None
    periods = tuple(rerouted(instance, period, seconds / 2 / len(lots.periods)) for period in lots.periods)
    in_turn = rb.check(instance, rb.Plan(periods=periods))
    assert in_turn.feasible and in_turn.avoidable_cost
    saved = 100 * (in_turn.cost - joint.cost)
    return [name, in_turn.cost, joint.cost, saved / in_turn.cost, saved / in_turn.avoidable_cost]


def main() -> None:
    options = parser(__doc__).parse_args()
    cases = public_cases(options, "joint", FILES, listed=False)
    rows = Parallel(options.cores)(
        delayed(compare)(case.name, case.instance, options.time_limit or 6) for case in cases
    )
    header = ["instance", "in turn", "together", "saved, % of cost", "saved, % of avoidable cost"]
    show("Joint planning", header, rows, with_mean=True)


if __name__ == "__main__":
    main()
