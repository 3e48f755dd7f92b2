"""The rules of the MC-VRP and the LRP."""

import math
from collections import Counter, defaultdict

from routebound.instances.checker.audit import Audit, Check, exceeds, figure
from routebound.instances.lrp import LRP
from routebound.instances.mcvrp import MCVRP
from routebound.instances.plan import Plan, Stop


def check_mcvrp(instance: MCVRP, plan: Plan) -> Check:
    audit = Audit(instance)
    demands = instance.demands.tolist()
    deliveries: Counter[tuple[int, int]] = Counter()
    routes_at: defaultdict[int, set[int]] = defaultdict(set)
    for number, route in enumerate(plan.routes, start=1):
        label, drops = f"route {number}", []
        for customer, stop in audit.known_stops(route, label):
            dropped = _orders_dropped(instance, audit, label, stop, demands[customer])
            deliveries.update((customer, product) for product in dropped)
            routes_at[customer].add(number)
            amounts = [amount * dropped.count(product) for product, amount in enumerate(demands[customer])]
            drops.append((customer, amounts))
        if not drops:
            continue
        facts = audit.drive(number, 0, drops)
        for name, load, capacity in zip(instance.products, facts.loads, instance.capacities, strict=True):
            audit.limit_load(label, load, capacity, f"the compartment for product {name!r}")
        length = facts.distance + instance.service_time * len(drops)
        if instance.route_limit is not None and exceeds(length, instance.route_limit):
            audit.violations.append(
                f"{label} takes {figure(length)} with its service times, "
                f"but the route limit is {figure(instance.route_limit)}"
            )
    for customer, name in enumerate(instance.customers):
        for product, amount in enumerate(demands[customer]):
            if amount > 0 and (count := deliveries[customer, product]) != 1:
                fate = f"is delivered {count} times" if count else "is not delivered"
                audit.violations.append(
                    f"the order of customer {name!r} for product {instance.products[product]!r} {fate}"
                )
        if not instance.split and len(routes_at[customer]) > 1:
            routes = " and ".join(map(str, sorted(routes_at[customer])))
            audit.violations.append(f"customer {name!r} is served by routes {routes}, but splitting is off")
    audit.limit_fleet("the plan", len(audit.routes))
    return Check(audit.transport_costs(), tuple(audit.violations), routes=tuple(audit.routes))


def _orders_dropped(instance: MCVRP, audit: Audit, label: str, stop: Stop, ordered: list[float]) -> list[int]:
    dropped = []
    for name in instance.products if stop.products is None else stop.products:
        if name not in instance.products:
            audit.violations.append(f"{label} brings customer {stop.customer!r} unknown product {name!r}")
        elif ordered[product := instance.products.index(name)] > 0:
            dropped.append(product)
    if not dropped:
        audit.violations.append(f"{label} stops at customer {stop.customer!r} but delivers nothing it ordered")
    return dropped


def check_lrp(instance: LRP, plan: Plan) -> Check:
    audit = Audit(instance)
    demands = instance.demands.tolist()
    visits: Counter[int] = Counter()
    shipped: dict[str, float] = dict.fromkeys(instance.forced_open, 0.0)
    for number, route in enumerate(plan.routes, start=1):
        label = f"route {number}"
        customers = [customer for customer, _ in audit.known_stops(route, label)]
        visits.update(set(customers))
        if not customers:
            continue
        if route.depot not in instance.depots:
            fault = "names no depot" if route.depot is None else f"starts at unknown depot {route.depot!r}"
            audit.violations.append(f"{label} {fault}")
            continue
        if route.depot in instance.forced_closed:
            audit.violations.append(f"{label} starts at depot {route.depot!r}, which is forced closed")
        drops = [(customer, [demands[customer]]) for customer in customers]
        (load,) = audit.drive(number, instance.depots.index(route.depot), drops).loads
        audit.limit_load(label, load, instance.capacity)
        shipped[route.depot] = shipped.get(route.depot, 0.0) + load
    for customer, name in enumerate(instance.customers):
        if visits[customer] != 1:
            fate = f"is on {visits[customer]} routes" if visits[customer] else "is not visited"
            audit.violations.append(f"customer {name!r} {fate}")
    for name, capacity in zip(instance.depots, instance.depot_capacities, strict=True):
        if exceeds(shipped.get(name, 0.0), capacity):
            audit.violations.append(
                f"depot {name!r} ships {figure(shipped[name])}, but its capacity is {figure(capacity)}: "
                f"{figure(shipped[name] - capacity)} too much"
            )
    audit.limit_fleet("the plan", len(audit.routes))
    opening = math.fsum(instance.opening_costs[instance.depots.index(name)] for name in shipped)
    costs = audit.transport_costs() | {"depots": opening}
    return Check(costs, tuple(audit.violations), routes=tuple(audit.routes))
