"""The data of location-routing."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar, Unpack

from numpy.typing import ArrayLike

from routebound.errors import InputError, unknown
from routebound.instances.base import Instance, Shared
from routebound.instances.validation import Array, Axis, Names, as_array, demand_table, names, numbers


@dataclass(frozen=True, init=False, eq=False, repr=False)
class LRP(Instance):
    """Capacitated location-routing: choose depots, and routes that start and end at one of them.

    A depot's opening cost is paid if a route starts there, or if it is named in `forced_open`.
    No route may start at a depot in `forced_closed`.
    """

    problem: ClassVar[str] = "lrp"

    depots: tuple[str, ...]
    capacity: float
    depot_capacities: Array
    opening_costs: Array
    forced_open: tuple[str, ...]
    forced_closed: tuple[str, ...]

    def __init__(
        self,
        *,
        demands: ArrayLike,
        capacity: float,
        opening_costs: ArrayLike,
        depot_capacities: ArrayLike | None = None,
        forced_open: Iterable[object] = (),
        forced_closed: Iterable[object] = (),
        customers: Names = None,
        depots: Names = None,
        **shared: Unpack[Shared],
    ) -> None:
        table = demand_table(demands, "one value a customer", dimensions=1)
        customer = Axis("customer", names("customers", customers, len(table)))
        depot = Axis("depot", names("depots", depots, as_array("opening_costs", opening_costs).size))
        self._set(
            customers=customer.names,
            depots=depot.names,
            demands=numbers("demands", table, customer),
            capacity=float(numbers("capacity", capacity, positive=True)),
            depot_capacities=numbers("depot_capacities", depot_capacities, depot, unlimited=True),
            opening_costs=numbers("opening_costs", opening_costs, depot),
            forced_open=_selection(forced_open, depot),
            forced_closed=_selection(forced_closed, depot),
        )
        for name in set(self.forced_open) & set(self.forced_closed):
            raise InputError(f"depot {name!r} is forced both open and closed")
        self._set_shared(**shared)

    @property
    def origins(self) -> tuple[str, ...]:
        return self.depots


def _selection(given: Iterable[object], axis: Axis) -> tuple[str, ...]:
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    chosen = {str(name) for name in listed}
    for name in sorted(chosen.difference(axis.names)):
        raise unknown(axis.kind, name, axis.names)
    return tuple(name for name in axis.names if name in chosen)
