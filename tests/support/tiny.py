"""Seeded tiny instances of the three problems."""

import math

import numpy as np

import routebound as rb


def geometry(rng, places, seed):
    """In turn: points, rounded points, a symmetric matrix and an asymmetric one, both far from metric."""
    if seed % 4 < 2:
        return {"coordinates": rng.integers(0, 20, (places, 2)), "rounding": ("none", "nearest")[seed % 4]}
    matrix = rng.integers(1, 30, (places, places))
    return {"distances": matrix if seed % 4 == 3 else np.minimum(matrix, matrix.T)}


def tiny_mcvrp(seed, customers=4):
    rng = np.random.default_rng(seed)
    demands = rng.integers(0, 7, (customers, 2)) * rng.choice([1, 0.7])
    demands[0, 0] += not demands.any()
    fewest = math.ceil(demands.sum(axis=0).max() / 8)
    return rb.MCVRP(
        demands=demands,
        capacities=[8, 8],
        split=seed % 5 != 0,
        route_limit=rng.choice([None, 50, 65]),
        service_time=rng.choice([0, 3]),
        route_cost=rng.choice([0, 12]),
        vehicles=rng.choice([None, fewest]),
        distance_cost=rng.choice([1, 1, 2.5]),
        **geometry(rng, customers + 1, seed),
    )


def tiny_lrp(seed, customers=5, depots=3):
    rng = np.random.default_rng(seed)
    demands = rng.integers(0, 7, customers) * rng.choice([1, 0.7])
    return rb.LRP(
        demands=demands,
        capacity=9,
        depot_capacities=rng.integers(5, 14, depots) * math.ceil(customers / 5),
        opening_costs=rng.integers(0, 25, depots),
        route_cost=rng.choice([0, 6]),
        vehicles=rng.choice([None, max(1, math.ceil(demands.sum() / 9))]),
        forced_open=["1"] * (seed % 7 == 3),
        forced_closed=["2"] * (seed % 7 == 5),
        **geometry(rng, customers + depots, seed),
    )


def tiny_prp(seed, customers=2, periods=3):
    rng = np.random.default_rng(seed)
    products = 1 + seed % 2
    limits = rng.integers(3, 12, (customers + 1, products))
    return rb.PRP(
        demands=rng.integers(0, 6, (customers, products, periods)),
        capacity=rng.integers(7, 13) * products,
        vehicles=rng.choice([None, 1]),
        production_capacity=rng.integers(9, 22, periods) * products,
        production_times=rng.choice([1, 1.5], products),
        unit_costs=rng.integers(0, 4, products),
        setup_costs=rng.integers(0, 30, products),
        holding_costs=rng.integers(0, 4, limits.shape),
        stock_limits=limits,
        initial_stocks=rng.integers(0, 4, limits.shape),
        route_cost=rng.choice([0, 40]),
        **geometry(rng, customers + 1, seed),
    )


TINY = {"mcvrp": tiny_mcvrp, "lrp": tiny_lrp, "prp": tiny_prp}
