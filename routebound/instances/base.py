"""What the three problems share: places, distances, times and the fleet."""

import dataclasses
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, ClassVar, Self, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from routebound.common.arrays import Array
from routebound.common.parameters import checked_number
from routebound.errors import InputError, located, unknown, warnings_among
from routebound.instances.tolerances import TIME_TOLERANCE as TIME_TOLERANCE
from routebound.instances.tolerances import TOLERANCE as TOLERANCE
from routebound.instances.validation import Axis, as_array, by_name, listed, numbers, require_within_limit, text, truth
from routebound.instances.vehicle import Vehicle

ROUNDINGS = {
    "none": "unrounded",
    "nearest": "rounded to the nearest whole number",
    "ceil100": "times 100, rounded up",
    "ceil": "rounded up to a whole number",
    "floor": "rounded down to a whole number",
    "tenths": "cut to one decimal",
    "thousandths": "rounded to three decimals",
}
EARTH_RADIUS_KM = 6371.0088
# Matrix services write the largest int64 for "no road", and spreadsheets then cut its digits.
NO_ROAD = 9.2e18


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
    details: Mapping[str, Iterable[object]] | None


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
    products: tuple[str, ...]
    capacities: Array | None
    durations: Array | None
    speed: float | None
    windows: Array | None
    stop_minutes: Array | None
    fleet: tuple[Vehicle, ...]
    notes: tuple[str, ...] = dataclasses.field(compare=False)
    details: Mapping[str, tuple[str, ...]] = dataclasses.field(compare=False)

    @property
    def origins(self) -> tuple[str, ...]:
        """Names of the places where routes start: the depots, or the plant."""
        raise NotImplementedError

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notes on what will probably make a plan wrong for the user."""
        return warnings_among(self.notes)

    @property
    def distance_rule(self) -> str:
        measure = "great-circle kilometres" if self.geographic else "Euclidean"
        rule = f"{measure if self.distances is None else 'the given matrix'}, {ROUNDINGS[self.rounding]}"
        rule += f" ({self.rounding})"
        return rule if self.distance_cost == 1 else f"{rule}, at a cost of {self.distance_cost:g} each"

    @property
    def vehicle_types(self) -> tuple[Vehicle, ...]:
        """The fleet with the instance's costs and capacities filled in; without a fleet, one nameless type."""
        costs: dict[str, Any] = {"route_cost": self.route_cost, "distance_cost": self.distance_cost}
        return tuple(
            Vehicle(**costs | ({} if vehicle.has_body else self._default_body) | vehicle.to_dict())
            for vehicle in self.fleet or [Vehicle()]
        )

    @property
    def timed(self) -> bool:
        """Whether it says anything of time, so that its plans have times."""
        given = (self.durations, self.speed, self.windows, self.stop_minutes)
        if any(part is not None for part in given):
            return True
        return any(each.shift or each.max_minutes or each.hour_cost or each.reload_minutes for each in self.fleet)

    @property
    def _default_body(self) -> dict[str, Any]:
        return {} if self.capacities is None else {"capacities": self.capacities}

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return dataclasses.replace(self, **changes | self._relabelled(changes))

    def _relabelled(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """The further changes that keep the details with their customers, when `changes` replace the customers."""
        if not self.details or "details" in changes or "customers" not in changes:
            return {}
        given = changes["customers"]
        rows = {name: row for row, name in enumerate(self.customers)}
        names = [] if given is None else list(map(str, listed(given)))
        relabelled: dict[str, Any] = {"customers": names if isinstance(given, Iterator) else given}
        if not rows.keys().isdisjoint(names):
            details = self.details.items()
            relabelled["details"] = {
                key: [texts[rows[name]] if name in rows else "" for name in names] for key, texts in details
            }
        elif len(changes.get("demands", rows)) != len(rows):
            relabelled["details"] = None
        return relabelled

    def differences(self, other: "Instance") -> list[str]:
        """Names of the fields in which two instances of one problem differ."""
        compared = (field.name for field in dataclasses.fields(self) if field.compare)
        return [name for name in compared if not _same(getattr(self, name), getattr(other, name))]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and not self.differences(other)

    def __hash__(self) -> int:
        return hash((self.problem, self.name, self.customers))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r} with {len(self.customers)} customers>"

    def __setstate__(self, state: dict[str, Any]) -> None:
        for value in (*state.values(), *state.get("measures", {}).values()):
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
            distances=None if distances is None else road_matrix("distances", distances, places),
            geographic=geographic,
            rounding=rounding,
            distance_cost=float(numbers("distance_cost", given.get("distance_cost", 1), positive=True)),
            route_cost=float(numbers("route_cost", given.get("route_cost", 0))),
            vehicles=vehicles,
            notes=tuple(given.get("notes", ())),
            details=_details(given.get("details"), Axis("customer", self.customers)),
        )


def _same(mine: Any, theirs: Any) -> bool:
    if isinstance(mine, dict):
        return mine.keys() == theirs.keys() and all(_same(mine[key], theirs[key]) for key in mine)
    if isinstance(mine, np.ndarray) or isinstance(theirs, np.ndarray):
        return np.array_equal(mine, theirs)
    return bool(mine == theirs)


def _details(given: Any, customer: Axis) -> dict[str, tuple[str, ...]]:
    if not isinstance(given, Mapping | None):
        raise InputError(f"details: expected a list of texts under each heading, but got {given!r:.40}")
    require_within_limit("details", len(given or ()))
    details = {}
    for heading, column in (given or {}).items():
        field = f"details, {text('details', heading)!r}"
        cells = listed(by_name(field, column, customer, None))
        if len(cells) != len(customer.names):
            raise InputError(f"{field}: there are {len(cells)} texts, but {len(customer.names)} customers")
        details[str(heading)] = tuple("" if _is_blank(cell) else text(field, cell) for cell in cells)
    return details


def _is_blank(cell: object) -> bool:
    """Data frames have NaN for an empty cell."""
    return cell is None or (isinstance(cell, float) and math.isnan(cell)) or not str(cell).strip()


def _coordinates(values: ArrayLike, places: Sequence[str], geographic: bool) -> Array:
    axes = Axis("coordinate", ("latitude", "longitude") if geographic else ("x", "y"))
    points = numbers("coordinates", values, Axis("place", places), axes, signed=True)
    if geographic:
        for place, axis in np.argwhere(np.abs(points) > (90, 180)):
            raise InputError(
                f"coordinates, place {places[place]!r}: {points[place, axis]:g} is not a {axes.names[axis]}"
            )
    return points


def road_matrix(field: str, values: ArrayLike, places: Sequence[str]) -> Array:
    """Distances or durations, which are infinite where there is no road."""
    matrix = as_array(field, values)
    if matrix.ndim == 0:
        matrix = np.full((len(places), len(places)), matrix)
    if matrix.ndim == 2:
        # No route stays in place, and files fill the diagonal with anything.
        np.fill_diagonal(matrix, 0)
    missing = ~(matrix < NO_ROAD)
    matrix[missing] = 0
    numbers(field, matrix, Axis("origin", places), Axis("destination", places))
    matrix[missing] = np.inf
    matrix.flags.writeable = False
    return matrix
