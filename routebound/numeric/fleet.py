"""Vehicle types in numbers, and what fits in them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from routebound.common.arrays import Array
from routebound.instances.base import Instance
from routebound.instances.routing import RoutingInstance
from routebound.instances.tolerances import SOLVER_SLACK, TOLERANCE
from routebound.instances.vehicle import Vehicle

# A smaller load is a rounding error. It is a share of what an empty vehicle would take of a product.
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True, eq=False)
class VehicleType:
    """A limit that it does not have is infinite.

    `capacities` is the most of each product alone, and always finite. `tanks` is empty without tanks. Movable walls
    divide `shared_capacity` among at most `compartments` products, in multiples of `step` unless that is 0.
    `rate` multiplies the network's costs, and `max_travel` is in those costs. `barred` is by node.
    """

    count: int
    depot: int | None
    capacities: Array
    tanks: Array
    shared_capacity: float
    compartments: int
    step: float
    limits: Array
    route_cost: float
    rate: float
    minute_cost: float
    shift: tuple[float, float]
    max_minutes: float
    max_travel: float
    reload_minutes: float
    barred: NDArray[np.bool_]

    @staticmethod
    def of(
        vehicle: Vehicle, instance: Instance, depots: Sequence[str], nodes: dict[str, int], rate: float
    ) -> "VehicleType":
        """`vehicle` has its defaults filled in, `nodes` numbers the customers, and `rate` is the network's."""
        products = len(instance.products)
        barred = np.zeros(len(depots) + len(nodes), dtype=bool)
        barred[[nodes[name] for name in vehicle.barred if name in nodes]] = True
        return VehicleType(
            count=np.iinfo(np.int32).max if vehicle.count is None else vehicle.count,
            depot=depots.index(vehicle.depot) if vehicle.depot in depots and len(depots) > 1 else None,
            capacities=_most_of_each(vehicle, instance),
            tanks=np.array(vehicle.tanks or (), dtype=float),
            shared_capacity=vehicle.capacity if vehicle.capacity and products > 1 else math.inf,
            compartments=min(vehicle.compartments or products, products),
            step=vehicle.step if vehicle.step and products > 1 else 0.0,
            limits=np.array(
                [vehicle.limits.get(name, math.inf) for name in getattr(instance, "measures", ())], dtype=float
            ),
            route_cost=vehicle.route_cost or 0.0,
            rate=(vehicle.distance_cost or 0.0) / rate,
            minute_cost=vehicle.hour_cost / 60,
            shift=vehicle.shift or (0.0, math.inf),
            max_minutes=vehicle.max_minutes or math.inf,
            max_travel=(vehicle.max_distance or math.inf) * rate,
            reload_minutes=math.inf if vehicle.reload_minutes is None else vehicle.reload_minutes,
            barred=barred,
        )

    @property
    def reloads(self) -> bool:
        return self.reload_minutes < math.inf

    def fits(self, loads: ArrayLike, measures: ArrayLike = 0, slack: float = SOLVER_SLACK) -> bool:
        """Whether one trip can carry these loads by product, which have these measures."""
        if not self.may_fit(np.asarray(loads)[None], np.atleast_1d(measures)[None], slack)[0]:
            return False
        return not len(self.tanks) or self.fill_tanks(loads, slack) is not None

    def may_fit(self, loads: Array, measures: Array, slack: float = SOLVER_SLACK) -> NDArray[np.bool_]:
        """`fits` for many loads at once, one a row. It is exact unless several products share tanks."""
        space = np.ceil(loads / (self.step * slack)) * self.step if self.step else loads
        return np.asarray(
            (loads <= self.capacities * slack).all(axis=1)
            & (measures <= self.limits * slack).all(axis=1)
            & (space.sum(axis=1) <= self.shared_capacity * slack)
            & (np.count_nonzero(loads, axis=1) <= self.compartments)
        )

    def fill_tanks(self, loads: ArrayLike, slack: float = SOLVER_SLACK) -> list[int | None] | None:
        """The product in each tank, with None for an empty one; or None if there is no way."""
        largest_first = np.argsort(-self.tanks, kind="stable").tolist()
        sizes = (self.tanks[largest_first] * slack).tolist()

        @cache
        def works(tank: int, needs: tuple[float, ...]) -> bool:
            if len(needs) > len(sizes) - tank or sum(needs) > sum(sizes[tank:]):
                return False
            return not needs or any(works(tank + 1, _poured(needs, need, sizes[tank])) for need in set(needs))

        left = np.asarray(loads, dtype=float).tolist()
        needs = tuple(sorted(load for load in left if load > 0))
        if not works(0, needs):
            return None
        contents: list[int | None] = [None] * len(sizes)
        for tank, size in enumerate(sizes):
            if needs:
                need = next(need for need in reversed(needs) if works(tank + 1, _poured(needs, need, size)))
                contents[largest_first[tank]] = product = left.index(need)
                left[product] -= size
                needs = _poured(needs, need, size)
        return contents

    def full_load(self, wanted: Array, unit_measures: Array) -> Array:
        """As much of `wanted` as it takes in one trip, product after product."""
        if self.fits(wanted, wanted @ unit_measures):
            return wanted
        load = np.zeros(len(wanted))
        # What is still free.
        tanks = sorted(self.tanks)
        floor = self.shared_capacity
        limits = self.limits.copy()
        for product in np.flatnonzero(wanted * self.capacities)[: self.compartments]:
            unit = unit_measures[product]
            alone = min(wanted[product], self.capacities[product], *(self.limits[unit > 0] / unit[unit > 0]))
            amount = min([alone, *(limits[unit > 0] / unit[unit > 0])])
            space = 0.0 if len(self.tanks) else _whole_steps(floor, self.step)
            while tanks and space < amount:
                space += tanks.pop()
            amount = min(amount, space)
            # Rounding errors must neither leave a tiny rest behind nor load one.
            if amount > _NEGLIGIBLE * alone:
                load[product] = wanted[product] if wanted[product] <= amount * SOLVER_SLACK else amount
                floor -= math.ceil(amount / (self.step * SOLVER_SLACK)) * self.step if self.step else amount
                limits -= amount * unit
        return load


def _poured(needs: tuple[float, ...], need: float, size: float) -> tuple[float, ...]:
    """What still needs room once a tank has gone to the product with this need."""
    rest = list(needs)
    rest.remove(need)
    return tuple(sorted([*rest, need - size] if need > size else rest))


def _whole_steps(space: float, step: float | None) -> float:
    """The checker lets the last step pass the end of the space by its tolerance."""
    return math.floor(space * (1 + TOLERANCE) / step) * step if step else space


def _most_of_each(vehicle: Vehicle, instance: Instance) -> Array:
    if vehicle.capacities is not None:
        return np.array(vehicle.capacities, dtype=float)
    if not vehicle.has_body:
        # Only limits hold it back, so it has room for all that is ordered.
        assert isinstance(instance, RoutingInstance)
        return np.maximum(instance.ordered.sum(axis=0), 1.0)
    space = math.fsum(vehicle.tanks) if vehicle.tanks else _whole_steps(vehicle.capacity or 0.0, vehicle.step)
    return np.full(len(instance.products), space)
