"""Pricing for the whole fleet: one pricer for each vehicle type, and the bound that they give together."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from routebound.bounds.routing.pricing.columns import ColumnTable
from routebound.bounds.routing.pricing.neighbourhoods import Neighbourhoods, has_forbidden_cycle
from routebound.bounds.routing.pricing.pricer import Pricer
from routebound.bounds.routing.pricing.resources import Held, Resource, Resources
from routebound.common.arrays import Array, Indices
from routebound.jit import Flags
from routebound.numeric.routing import RoutingProblem


class FleetPricers(tuple[Pricer, ...]):
    """By vehicle type. They number the visits alike, and share their neighbourhoods."""

    @staticmethod
    def loosest(problem: RoutingProblem, neighbourhoods: Neighbourhoods) -> "FleetPricers":
        by_type = [Resources(problem, vehicle_type) for vehicle_type in range(len(problem.fleet))]
        return FleetPricers(Pricer(resources, resources.first_choice(), neighbourhoods) for resources in by_type)

    @property
    def neighbourhoods(self) -> Neighbourhoods:
        return self[0].visits.neighbourhoods

    @property
    def has_tables(self) -> bool:
        """Whether any type can be priced by a table."""
        return any(pricer.can_use_table for pricer in self)

    def holding(self, resource: Resource) -> Flags:
        return np.array([resource in pricer.held for pricer in self])

    def tightened(self, added: Mapping[int, Held]) -> "FleetPricers":
        """With further resources for some vehicle types."""
        pricers = list(self)
        for vehicle_type, resources in added.items():
            former = self[vehicle_type]
            held = former.resources.completed(former.held | resources)
            if held != former.held:
                pricers[vehicle_type] = Pricer(former.resources, held, self.neighbourhoods)
        return FleetPricers(pricers)

    def of_exact_trips(self) -> "FleetPricers":
        """With every resource of a single trip. These must not price whole days."""
        return self.tightened({pricer.vehicle_type: pricer.resources.all - {Resource.DAYS} for pricer in self})

    def least_reduced_cost(
        self, least_rates: Iterable[tuple[int, float]], most_routes: float, most_vehicles: Array, ceiling: float
    ) -> float:
        """Of all columns of a plan below the ceiling together: each one's size times its type's least rate."""
        by_order = np.zeros(self[0].problem.orders)
        by_time = 0.0
        by_day = np.zeros(len(self))
        for vehicle_type, rate in least_rates:
            uses = self[vehicle_type].uses
            if uses.has_whole_days:
                by_day[vehicle_type] = min(by_day[vehicle_type], rate * min(most_vehicles[vehicle_type], most_routes))
            else:
                by_order = np.minimum(by_order, rate * uses.size_by_order)
                by_time = min(by_time, rate * uses.most_size_by_time(most_routes, ceiling))
        return float(by_order.sum() + by_time + by_day.sum())

    def _own_columns(self, columns: ColumnTable) -> Iterator[tuple[Pricer, Indices, ColumnTable]]:
        for pricer in self:
            own = np.flatnonzero(columns.vehicle_types == pricer.vehicle_type)
            if len(own):
                yield pricer, own, columns.subset(own)

    def violations(self, columns: ColumnTable, weights: Array) -> dict[Resource, Array]:
        """For each resource that the columns break since it is not held, their share of the weight, by vehicle type."""
        found: dict[Resource, Array] = {}
        for pricer, own, own_columns in self._own_columns(columns):
            for resource in sorted(pricer.resources.all - pricer.held):
                is_broken = pricer.resources.broken_by(own_columns, resource, pricer.held)
                if is_broken.any():
                    by_type = found.setdefault(resource, np.zeros(len(self)))
                    by_type[pricer.vehicle_type] = weights[own] @ is_broken / weights.sum()
        return found

    def disallows(self, columns: ColumnTable) -> Flags:
        """Columns that were priced with other resources or smaller neighbourhoods may break the present ones."""
        is_broken = has_forbidden_cycle(self.neighbourhoods, columns)
        for pricer, own, own_columns in self._own_columns(columns):
            if not pricer.uses.has_whole_days:
                is_broken[own] |= np.diff(own_columns.first_trips) > 1
            for resource in pricer.held - {Resource.WAITING, Resource.DAYS}:
                is_broken[own] |= pricer.resources.broken_by(own_columns, resource, pricer.held)
        return is_broken

    def breaks_a_limit(self, columns: ColumnTable) -> Flags:
        """Whether held or not."""
        is_broken = np.zeros(len(columns), dtype=bool)
        for pricer, own, own_columns in self._own_columns(columns):
            everything = pricer.held | (pricer.resources.all - {Resource.DAYS})
            for resource in everything - {Resource.WAITING, Resource.DAYS}:
                is_broken[own] |= pricer.resources.broken_by(own_columns, resource, everything)
        return is_broken

    def try_harder(self) -> bool:
        return sum(pricer.try_harder() for pricer in self) > 0
