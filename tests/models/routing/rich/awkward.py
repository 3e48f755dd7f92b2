"""Tiny instances with rules, in awkward units and with large numbers that stand for "never" and "no limit"."""

import numpy as np

from tests.support import distances, tiny_rich


def awkward_rich(seed, orders=5):
    rng, base = np.random.default_rng([seed, 14]), tiny_rich(seed, orders=orders)
    length, load, money = 10.0 ** (rng.integers(-5, 8, 3) * (rng.random(3) < 0.5))
    minute, midnight = rng.choice([1, 1, 0.01, 1000]), rng.choice([0, 0, 1e5])
    never = rng.choice([np.inf, 1e7, 1e9, 1e12])
    matrix = distances(base).astype(float)
    minutes = matrix * 60 / (base.speed or 60) if base.durations is None else base.durations
    missing = np.isinf(matrix) | (rng.random(matrix.shape) < rng.choice([0, 0.2]))

    def scaled(value, unit):
        return None if value is None else np.multiply(value, unit)

    def on_clock(times):
        return np.minimum(np.multiply(times, minute) + midnight, rng.choice([np.inf, never]))

    fleet = [
        vehicle.replace(
            **{name: scaled(getattr(vehicle, name), load) for name in ("capacities", "tanks", "capacity", "step")},
            **{name: scaled(getattr(vehicle, name), minute) for name in ("max_minutes", "reload_minutes")},
            limits={name: limit * load for name, limit in vehicle.limits.items()},
            shift=vehicle.shift and on_clock(vehicle.shift),
            max_distance=scaled(vehicle.max_distance, length),
            route_cost=scaled(vehicle.route_cost, money),
            hour_cost=vehicle.hour_cost / minute,
        )
        for vehicle in base.fleet
    ]
    crumbs = np.where(rng.random(base.demands.shape) < 0.2, rng.choice([1, 1e-4, 1e-8]), 1)
    return base.replace(
        **({"depot_capacities": base.depot_capacities * load} if base.problem == "lrp" else {}),
        fleet=fleet,
        rounding="none",
        distances=np.where(missing, np.inf if never == np.inf else min(never * length, 1e15), matrix * length),
        durations=np.where(missing, never, minutes * minute),
        speed=None,
        demands=base.demands * load * crumbs,
        measures={name: size * (load if size.ndim == 2 else 1) for name, size in base.measures.items()},
        windows=None if base.windows is None else on_clock(base.windows),
        ready_times=None if base.ready_times is None else on_clock(base.ready_times),
        stop_minutes=scaled(base.stop_minutes, minute),
        route_limit=scaled(base.route_limit, length),
        service_time=base.service_time * length,
        unserved_costs=scaled(base.unserved_costs, money),
    )
