"""PyVRP and HGS-CVRP as solvers for `bench`. Their plans go through our checker like any other.

Each gets the whole time limit for its search; building its model is not counted.
"""

import time

import numpy as np

import routebound as rb
from routebound.bench.jobs import Job
from routebound.instances.numeric.network import Network, is_whole


def _result(job: Job, routes: list[list[int]], start: float) -> rb.Result:
    instance = job.case.instance
    plan = rb.Plan(tuple(rb.Route(tuple(rb.Stop(instance.customers[at]) for at in route)) for route in routes))
    checked, seconds = rb.check(instance, plan), time.monotonic() - start
    if not checked.feasible:
        return rb.Result(method=job.method, seconds=seconds)
    return rb.Result(method=job.method, status="feasible", cost=checked.cost, seconds=seconds, plan=plan)


def solve_pyvrp(job: Job) -> rb.Result:
    import pyvrp

    instance = job.case.instance
    costs = Network.of(instance).matrix
    # PyVRP takes whole numbers only. Rounding up keeps its plans within the real limits.
    scale = 1 if is_whole(costs, instance.demands, instance.capacities) else 1000
    matrix = np.ceil(costs * scale).astype(np.int64)
    limit = {} if instance.route_limit is None else {"shift_duration": int(instance.route_limit * scale)}
    service = int(instance.service_time * scale)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y in instance.coordinates],
        clients=[
            pyvrp.Client(at + 1, delivery=np.ceil(order * scale - 1e-9).astype(int).tolist(), service_duration=service)
            for at, order in enumerate(instance.demands)
        ],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[
            pyvrp.VehicleType(
                instance.vehicles or len(costs), (instance.capacities * scale).astype(int).tolist(), **limit
            )
        ],
        distance_matrices=[matrix],
        duration_matrices=[matrix if limit else 0 * matrix],
    )
    start = time.monotonic()
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(job.limits["time_limit"]), job.seed, collect_stats=False).best
    return _result(
        job, [[activity.idx for activity in route if activity.is_client()] for route in best.routes()], start
    )


def solve_hgs(job: Job) -> rb.Result:
    import hygese

    instance = job.case.instance
    solver = hygese.Solver(hygese.AlgorithmParameters(timeLimit=job.limits["time_limit"], seed=job.seed), verbose=False)
    data = {
        "x_coordinates": instance.coordinates[:, 0].copy(),
        "y_coordinates": instance.coordinates[:, 1].copy(),
        "demands": np.append(0, instance.demands[:, 0]),
        "vehicle_capacity": instance.capacities[0],
    }
    start = time.monotonic()
    found = solver.solve_cvrp(data, rounding=instance.rounding == "nearest")
    return _result(job, [[node - 1 for node in route] for route in found.routes], start)
