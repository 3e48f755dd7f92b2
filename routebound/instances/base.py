"""What the three problems share: places, distances and the fleet."""

import dataclasses
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar, Self, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from routebound.common.parameters import checked_number
from routebound.errors import InputError, located, unknown
from routebound.instances.validation import Array, Axis, as_array, numbers, text, truth

ROUNDINGS = {"none": "unrounded", "nearest": "rounded to the nearest whole number", "ceil100": "times 100, rounded up"}
EARTH_RADIUS_KM = 6371.0088
# The share by which a load or a length may pass its limit: sums of floats are not exact.
TOLERANCE = 1e-9


class Shared(TypedDict, total=False):
    """Keyword arguments of every problem. Rows of `coordinates` and `distances` list the depots first."""

    coordinates: ArrayLike | None
    distances: ArrayLike | None
    geographic: bool
    rounding: str
    distance_cost: float
    route_cost: float
    vehicles: int | None
    name: str
    notes: Iterable[str]


@dataclasses.dataclass(frozen=True, init=False, eq=False, repr=False)
class Instance:
    """Immutable, validated data of an MCVRP, an LRP or a PRP."""

    problem: ClassVar[str]

    name: str
    customers: tuple[str, ...]
    demands: Array
    coordinates: Array | None
    distances: Array | None
    geographic: bool
    rounding: str
    distance_cost: float
    route_cost: float
    vehicles: int | None
    notes: tuple[str, ...] = dataclasses.field(compare=False)

    @property
    def origins(self) -> tuple[str, ...]:
        """Names of the places where routes start: the depots, or the plant."""
        raise NotImplementedError

    @property
    def distance_rule(self) -> str:
        measure = "great-circle kilometres" if self.geographic else "Euclidean"
        rule = f"{measure if self.distances is None else 'the given matrix'}, {ROUNDINGS[self.rounding]}"
        rule += f" ({self.rounding})"
        return rule if self.distance_cost == 1 else f"{rule}, at a cost of {self.distance_cost:g} each"

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return dataclasses.replace(self, **changes)

    def differences(self, other: "Instance") -> list[str]:
        """Names of the fields in which two instances of one problem differ."""

        def differs(mine: Any, theirs: Any) -> Any:
            return not np.array_equal(mine, theirs) if isinstance(mine, np.ndarray) else np.any(mine != theirs)

        compared = (field.name for field in dataclasses.fields(self) if field.compare)
        return [name for name in compared if differs(getattr(self, name), getattr(other, name))]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and not self.differences(other)

    def __hash__(self) -> int:
        return hash((self.problem, self.name, self.customers))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r} with {len(self.customers)} customers>"

    def __setstate__(self, state: dict[str, Any]) -> None:
        for value in state.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self._set(**state)

    def _set(self, **values: Any) -> None:
        self.__dict__.update(values)

    def _set_shared(self, **given: Unpack[Shared]) -> None:
        for key in given.keys() - Shared.__optional_keys__:
            raise unknown("argument", key, (field.name for field in dataclasses.fields(self)))
        places = [*self.origins, *self.customers]
        geographic = truth("geographic", given.get("geographic", False))
        rounding = str(given.get("rounding", "none")).lower()
        if rounding not in ROUNDINGS:
            raise unknown("rounding", rounding, ROUNDINGS)
        coordinates, distances = given.get("coordinates"), given.get("distances")
        if coordinates is None and distances is None:
            raise InputError("give coordinates, or a matrix of distances")
        with located("vehicles"):
            vehicles = given.get("vehicles")
            vehicles = None if vehicles is None else checked_number(vehicles, 1, whole=True)
        self._set(
            name=text("name", given["name"]) if str(given.get("name") or "").strip() else "",
            coordinates=None if coordinates is None else _coordinates(coordinates, places, geographic),
            distances=None if distances is None else _distances(distances, places),
            geographic=geographic,
            rounding=rounding,
            distance_cost=float(numbers("distance_cost", given.get("distance_cost", 1), positive=True)),
            route_cost=float(numbers("route_cost", given.get("route_cost", 0))),
            vehicles=vehicles,
            notes=tuple(given.get("notes", ())),
        )


def _coordinates(values: ArrayLike, places: Sequence[str], geographic: bool) -> Array:
    axes = Axis("coordinate", ("latitude", "longitude") if geographic else ("x", "y"))
    points = numbers("coordinates", values, Axis("place", places), axes, signed=True)
    if geographic:
        for place, axis in np.argwhere(np.abs(points) > (90, 180)):
            raise InputError(
                f"coordinates, place {places[place]!r}: {points[place, axis]:g} is not a {axes.names[axis]}"
            )
    return points


def _distances(values: ArrayLike, places: Sequence[str]) -> Array:
    matrix = as_array("distances", values)
    if matrix.ndim == 2:
        # No route stays in place, and files fill the diagonal with anything.
        np.fill_diagonal(matrix, 0)
    return numbers("distances", matrix, Axis("origin", places), Axis("destination", places))
