"""Small instances, and a solve that iterations end rather than the clock."""

import math

import routebound as rb
from tests.support import optimum, tiny_rich

SMALL = {
    "mcvrp": rb.generate.mcvrp(rb.generate.random_cvrp(7)),
    "lrp": rb.generate.lrp(7, 3),
    "prp": rb.generate.prp(3, 2, 4),
}


def solve(instance, method, **options):
    return rb.solve(instance, method, **{"time_limit": 120, "max_iterations": 300, "threads": 2} | options)


def feasible_rich(*kinds):
    """The first tiny instance with these rules that has a plan."""
    return next(instance for seed in range(50) if optimum(instance := tiny_rich(seed, *kinds)) < math.inf)


def search(instance, iterations, threads=1, **options):
    return rb.solve(instance, "search", max_iterations=iterations, threads=threads, time_limit=300, **options)
