"""Small instances, and a solve that iterations end rather than the clock."""

import routebound as rb

SMALL = {
    "mcvrp": rb.generate.mcvrp(rb.generate.random_cvrp(7)),
    "lrp": rb.generate.lrp(7, 3),
    "prp": rb.generate.prp(3, 2, 4),
}


def solve(instance, method, **options):
    return rb.solve(instance, method, **{"time_limit": 120, "max_iterations": 300, "threads": 2} | options)
