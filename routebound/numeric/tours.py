"""The routes of the MC-VRP and the LRP as solvers hold them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Tour(NamedTuple):
    """A route: its depot and its orders in driving order. Orders of one customer are adjacent.

    `kind` is its vehicle type, as an index into the fleet.
    A `reloaded` tour is the next trip of the vehicle that drove the tour before it.
    """

    depot: int
    orders: Sequence[int]
    kind: int = 0
    reloaded: bool = False


def trip_path(depot: int, stops: Sequence[int]) -> list[int]:
    """The nodes of a trip, from its depot to where it ends. Every trip ends at its depot."""
    return [depot, *stops, depot]


def days(tours: Iterable[Tour]) -> list[list[Tour]]:
    """The trips of each vehicle that drives at all."""
    grouped: list[list[Tour]] = []
    for tour in tours:
        if not (tour.reloaded and grouped):
            grouped.append([])
        if len(tour.orders):
            grouped[-1].append(tour)
    return [day for day in grouped if day]
