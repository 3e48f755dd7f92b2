"""Lowers the limits on vehicles and times until a plan only just keeps them."""

import math
from collections import Counter, defaultdict

import numpy as np

import routebound as rb
from routebound.instances.base import TIME_TOLERANCE, TOLERANCE

# Of the checker's tolerance, a plan uses this share at most.
TOLERANCE_USED = 0.9
_ROOMY_SHARE = 0.2
_OVERSTEPPED_SHARE = 0.6
_MOST_ROOM = 0.05


class Margins:
    """Draws limits for a plan's figures: mostly exact, some a little wider, and if `forgiven` many a little too low."""

    def __init__(self, rng, forgiven):
        self.rng = rng
        self._forgiven = forgiven

    def oversteps(self):
        return self._forgiven and self.rng.random() < _OVERSTEPPED_SHARE

    def is_roomy(self):
        return self.rng.random() < _ROOMY_SHARE

    def limit(self, used, before):
        """No more than `before`, which stays if the plan does not use it."""
        if used <= 0:
            return before
        if self.oversteps():
            return min(before, used / (1 + TOLERANCE_USED * TOLERANCE))
        return min(before, used * (1 + self.rng.uniform(0, _MOST_ROOM)) if self.is_roomy() else used)

    def deadline(self, minute, before):
        if self.oversteps():
            return min(before, max(0, minute - TOLERANCE_USED * (TIME_TOLERANCE + TOLERANCE * minute)))
        return min(before, math.ceil(minute) + self.rng.integers(0, 20) if self.is_roomy() else minute)

    def span(self, minutes, before):
        """A window or a shift around these minutes, within the one `before`."""
        closes = self.deadline(max(minutes), before[1])
        opens = max(before[0], min(minutes) - self.rng.choice([0, 10, 40, math.inf]))
        return min(opens, closes), closes

    def count(self, used, before):
        return before if self.is_roomy() or not used else used


def with_tight_loads(instance, plan, margins):
    """Compartments, tanks, walls, load limits and the numbers of vehicles."""
    routes = rb.check(instance, plan).routes
    changes = {"vehicles": margins.count(_most_vehicles(routes), instance.vehicles)}
    if instance.fleet:
        changes["fleet"] = [_fitted(vehicle, _driven_by(vehicle, routes), margins) for vehicle in instance.fleet]
    elif routes:
        changes |= _tight_body(instance.vehicle_types[0], routes, margins)
    return instance.replace(**changes)


def _driven_by(vehicle, routes):
    return [route for route in routes if route.vehicle.name == vehicle.name]


def _most_vehicles(routes):
    return max(Counter(route.period for route in routes if route.trip == 1).values(), default=0)


def _fitted(vehicle, routes, margins):
    if not routes:
        return vehicle
    limits = {
        name: margins.limit(max(route.measures[name] for route in routes), limit)
        for name, limit in vehicle.limits.items()
    }
    count = margins.count(_most_vehicles(routes), vehicle.count)
    return vehicle.replace(count=count, limits=limits, **_tight_body(vehicle, routes, margins))


def _tight_body(vehicle, routes, margins):
    if vehicle.capacity is None:
        body = "capacities" if vehicle.tanks is None else "tanks"
        fullest = np.max([[part.amount for part in route.compartments] for route in routes], axis=0)
        return {body: list(map(margins.limit, fullest, getattr(vehicle, body)))}
    if vehicle.step is None:
        return {"capacity": margins.limit(max(sum(route.loads) for route in routes), vehicle.capacity)}
    space = max(sum(part.size for part in route.compartments) for route in routes)
    return {"capacity": max(vehicle.step, margins.limit(space, vehicle.capacity))}


def with_tight_days(instance, plan, margins):
    """Windows, shifts, longest days and ranges, where the instance has them."""
    routes = rb.check(instance, plan).routes
    if instance.windows is not None:
        instance = instance.replace(windows=_tight_windows(instance, routes, margins))
    if not instance.fleet:
        return instance
    fleet = [_with_tight_shift(vehicle, _driven_by(vehicle, routes), margins) for vehicle in instance.fleet]
    # A window that closes earlier can lengthen a day, so the days are measured again.
    routes = rb.check(instance.replace(fleet=fleet), plan).routes
    return instance.replace(fleet=[_with_tight_day(vehicle, _driven_by(vehicle, routes), margins) for vehicle in fleet])


def _tight_windows(instance, routes, margins):
    minutes_at = defaultdict(list)
    for route in routes:
        for place, minute in zip(route.nodes, (route.leaves, *route.starts, route.returns), strict=True):
            minutes_at[place].append(minute)
    windows = instance.windows.copy()
    tightened_share = margins.rng.choice([0.2, 0.5, 1])
    for place, minutes in minutes_at.items():
        if margins.rng.random() < tightened_share:
            windows[place] = margins.span(minutes, windows[place])
    return windows


def _with_tight_shift(vehicle, routes, margins):
    if vehicle.shift is None or not routes:
        return vehicle
    minutes = [minute for route in routes for minute in (route.leaves, route.returns)]
    return vehicle.replace(shift=margins.span(minutes, vehicle.shift))


def _with_tight_day(vehicle, routes, margins):
    days = defaultdict(list)
    for route in routes:
        days[route.period, route.vehicle_number].append(route)
    if days and vehicle.max_minutes is not None:
        longest = max(trips[-1].returns - trips[0].leaves for trips in days.values())
        vehicle = vehicle.replace(max_minutes=margins.deadline(longest, vehicle.max_minutes) or vehicle.max_minutes)
    if days and vehicle.max_distance is not None:
        farthest = max(sum(trip.distance for trip in trips) for trips in days.values())
        vehicle = vehicle.replace(max_distance=margins.limit(farthest, vehicle.max_distance))
    return vehicle
