"""A type of vehicle: what it holds, what it costs, and when and where it may drive."""

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypedDict, Unpack

from numpy.typing import ArrayLike

from routebound.common.parameters import checked_number
from routebound.errors import InputError, located, unknown
from routebound.instances.validation import Axis, as_array, divisor, listed, numbers, require_within_limit, spans, text


class _Arguments(TypedDict, total=False):
    count: int | None
    capacities: ArrayLike | Mapping[str, float] | None
    tanks: ArrayLike | None
    capacity: float | None
    compartments: int | None
    step: float | None
    limits: Mapping[str, float | None] | None
    route_cost: float | None
    distance_cost: float | None
    hour_cost: float | None
    shift: Sequence[float | None] | None
    max_minutes: float | None
    max_distance: float | None
    depot: str | None
    reload_minutes: float | None
    barred: Iterable[object] | None


@dataclass(frozen=True, init=False, repr=False)
class Vehicle:
    """`count` vehicles that are alike, or as many as needed. What is left out is no limit.

    It has `capacities` (a fixed compartment for each product), or `tanks` (sizes; each holds any one product),
    or one `capacity` that movable walls divide into at most `compartments`, each a multiple of `step`.
    `limits` cap measures of the whole load. `route_cost` and `distance_cost` default to the instance's.
    `hour_cost`, `max_minutes` and `max_distance` cover its whole day, which lies within its `shift`.
    With `reload_minutes` it may make several trips. `depot` is its home, and `barred` customers are not visited.
    """

    name: str
    count: int | None
    # An instance turns a mapping by product into a tuple in the order of its products.
    capacities: Any = field(hash=False)
    tanks: tuple[float, ...] | None
    capacity: float | None
    compartments: int | None
    step: float | None
    limits: Mapping[str, float] = field(hash=False)
    route_cost: float | None
    distance_cost: float | None
    hour_cost: float
    shift: tuple[float, float] | None
    max_minutes: float | None
    max_distance: float | None
    depot: str | None
    reload_minutes: float | None
    barred: tuple[str, ...]

    def __init__(self, name: str | None = None, **given: Unpack[_Arguments]) -> None:
        name = "" if name is None or name == "" else text("a vehicle's name", name)
        with located(f"vehicle {name!r}" if name else "a vehicle"):
            for key in sorted(given.keys() - _READERS.keys()):
                raise unknown("field", key, ["name", *_READERS])
            stated: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
            values = {key: read(key, stated[key]) if key in stated else None for key, read in _READERS.items()}
            defaults: dict[str, Any] = {"limits": {}, "hour_cost": 0.0, "barred": ()}
            self.__dict__.update(values | {key: values[key] or value for key, value in defaults.items()}, name=name)
            self._require_one_body()

    def replace(self, **changes: Any) -> "Vehicle":
        """A validated copy with some fields changed."""
        return dataclasses.replace(self, **changes)

    def to_dict(self) -> dict[str, Any]:
        """The fields that say something."""
        values = {entry.name: getattr(self, entry.name) for entry in dataclasses.fields(self)}
        values["hour_cost"] = self.hour_cost or None
        return {key: value for key, value in values.items() if value not in (None, "", (), {})}

    def __repr__(self) -> str:
        return f"Vehicle({', '.join(f'{key}={value!r}' for key, value in self.to_dict().items())})"

    @property
    def has_body(self) -> bool:
        """Whether it states its own compartments, tanks or walls."""
        return any(part is not None for part in (self.capacities, self.tanks, self.capacity))

    def _require_one_body(self) -> None:
        walls = [key for key in ("capacity", "compartments", "step") if getattr(self, key) is not None]
        has = {
            "fixed compartments (capacities)": self.capacities is not None,
            "tanks": self.tanks is not None,
            f"movable walls ({', '.join(walls)})": bool(walls),
        }
        bodies = [body for body, is_stated in has.items() if is_stated]
        if len(bodies) > 1:
            raise InputError(f"it has {' and '.join(bodies)}, but a vehicle has one kind of compartment")
        if walls and self.capacity is None:
            raise InputError(f"movable walls ({', '.join(walls)}) need the capacity that they divide")
        if self.step and self.capacity and self.step > self.capacity:
            raise InputError(f"its step of {self.step:g} is more than its capacity of {self.capacity:g}")


def _amount(key: str, value: Any) -> float:
    return float(numbers(key, value))


def _size(key: str, value: Any) -> float:
    return float(numbers(key, value, positive=True))


def _limit(key: str, value: Any) -> float | None:
    limit = float(numbers(key, value, positive=True, unlimited=True))
    return limit if limit < math.inf else None


def _whole(key: str, value: Any) -> int:
    with located(key):
        # A count of 0 keeps a type in the list while it is off the road.
        return int(checked_number(value, 0 if key == "count" else 1, whole=True))


def _row(key: str, value: Any, kind: str, positive: bool) -> tuple[float, ...]:
    sizes = as_array(key, value)
    axis = Axis(kind, [str(at + 1) for at in range(len(sizes) if sizes.ndim else 1)])
    if not axis.names:
        raise InputError(f"{key}: the list is empty")
    return tuple(numbers(key, sizes, axis, positive=positive).tolist())


def _capacities(key: str, value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(name): _amount(f"{key}, product {name!r}", size) for name, size in value.items()}
    return _row(key, value, "compartment", False) if as_array(key, value).ndim else _amount(key, value)


def _tanks(key: str, value: Any) -> tuple[float, ...]:
    sizes = _row(key, value, "tank", True)
    require_within_limit("tanks", len(sizes))
    return sizes


def _limits(key: str, value: Any) -> dict[str, float]:
    if not isinstance(value, Mapping):
        raise InputError(f'{key}: expected a limit for each measure, as in {{"weight": 18000}}, but got {value!r:.40}')
    limits = {text(key, name): _limit(f"{key}, measure {name!r}", limit) for name, limit in value.items()}
    return {name: limit for name, limit in limits.items() if limit is not None}


def _shift(key: str, value: Any) -> tuple[float, float] | None:
    start, end = spans(key, value).tolist()
    return None if (start, end) == (0, math.inf) else (start, end)


def _barred(key: str, value: Any) -> tuple[str, ...]:
    return tuple(dict.fromkeys(text(key, name) for name in listed(value)))


_READERS: dict[str, Any] = {
    "count": _whole,
    "capacities": _capacities,
    "tanks": _tanks,
    "capacity": _size,
    "compartments": _whole,
    "step": divisor,
    "limits": _limits,
    "route_cost": _amount,
    "distance_cost": _amount,
    "hour_cost": _amount,
    "shift": _shift,
    "max_minutes": _limit,
    "max_distance": _limit,
    "depot": text,
    "reload_minutes": _amount,
    "barred": _barred,
}
