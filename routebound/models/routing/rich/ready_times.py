"""Goods that are ready late. `ready[i, j]` is, on the clock, the last ready time of what is on board."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from routebound.models.formulation import total
from routebound.models.routing.arc_model import ConstraintGroup, Family, Values
from routebound.models.routing.rich.windows import Windows
from routebound.numeric.routing import Tour


class ReadyTimes(ConstraintGroup):
    def __init__(self, model: Any, windows: Windows) -> None:
        self.windows = windows
        self.sites = windows.sites
        self.graph = windows.vehicles.graph
        self.ready = np.maximum(windows.scaled(windows.timing.ready_times[self.sites.node]), 0).tolist()
        model.ready = pyo.Var([arc for arc in self.graph.arcs if arc[1] in self.sites.orders], bounds=(0, None))

    def families(self) -> Sequence[Family]:
        return self.goods_on_board, self.leave_when_goods_are_ready

    def goods_on_board(self, m: Any) -> Iterator[Any]:
        last = max(self.ready)
        for i, j in m.ready:
            yield m.ready[i, j] >= self.ready[j] * m.drive[i, j]
            yield m.ready[i, j] <= last * m.drive[i, j]
        for j in self.sites.orders:
            onward = total(m.ready[j, i] for i in self.graph.out_of[j] if i in self.sites.orders)
            yield total(m.ready[i, j] for i in self.graph.into[j]) >= onward

    def leave_when_goods_are_ready(self, m: Any) -> Iterator[Any]:
        """It binds at a trip's first stop, and holds at the others."""
        windows = self.windows
        for j in self.sites.orders:
            driving = (windows.first_drive(d, j) * m.drive[d, j] for d in self.sites.depots if (d, j) in m.drive)
            yield windows.start(m, j) >= total(m.ready[i, j] for i in self.graph.into[j]) + total(driving)

    def record(self, day: Sequence[Tour], values: Values) -> None:
        for trip in day:
            visited = self.sites.visited_by(trip)
            for position, arc in enumerate(self.sites.arcs_of(trip)[:-1]):
                values["ready"][arc] = max(self.ready[site] for site in visited[position:])
