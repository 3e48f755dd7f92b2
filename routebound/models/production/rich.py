"""The default PRP model where routes have rules. Each period gets those of the routing model, in a block."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product
from typing import Any

import numpy as np
import pyomo.environ as pyo

from routebound.instances.base import Instance
from routebound.models.formulation import chosen, total
from routebound.models.production.flow import ProductionFlowModel
from routebound.models.routing.arc_model import ConstraintGroup, Family, Values
from routebound.models.routing.rich.model import rules_of_a_day
from routebound.models.routing.rich.vehicles import Vehicles
from routebound.models.routing.sites import Sites
from routebound.numeric.production import ProductionProblem, Schedule
from routebound.numeric.routing import Tour
from routebound.numeric.rules import PERIOD_ROUTES, PLANT_AND_STOCKS, Coverage, Rule


class RichProductionModel(ProductionFlowModel):
    coverage = Coverage(exact=(*PLANT_AND_STOCKS, *PERIOD_ROUTES))

    @staticmethod
    def size(instance: Instance) -> float:
        problem = ProductionProblem.of(instance)
        flows = len({Rule.TIME_WINDOWS, Rule.SHIFTS, Rule.RANGES}.intersection(problem.rules))
        flows += problem.products * (Rule.FIXED_COMPARTMENTS in problem.rules)
        on_an_arc = 4 + 3 * flows + len(problem.fleet) * (1 + flows / 3)
        return ProductionFlowModel.size(instance) + on_an_arc * problem.nodes**2 * problem.periods

    def _declare_travel(self) -> Any:
        problem = self.problem
        model = self.model
        day = problem.period_problem(self.customers, np.zeros((len(self.customers), problem.products)))
        sites = Sites(replace(day, unserved_costs=np.zeros(problem.nodes)))
        model.period = pyo.Block(self.periods)
        self._rules: list[list[ConstraintGroup]] = []
        for block in model.period.values():
            vehicles = Vehicles(block, sites)
            self._rules.append([vehicles, *rules_of_a_day(block, vehicles)])
        self.arcs = vehicles.graph.arcs
        self._drivers = vehicles.drivers
        cost = super()._declare_travel()
        families = ([family for rule in rules for family in rule.families()] for rules in self._rules)
        self._require(self.driven_by_a_type, *map(_in_every_period, zip(*families, strict=True)))
        if Rule.FIXED_COMPARTMENTS in problem.rules:
            model.carry_of = pyo.Var(model.carry.index_set(), self.products, bounds=(0, None))
            self._require(self.unload_each_product, self.within_compartments)
        return cost

    def _travel_cost(self, m: Any) -> Any:
        return total(rule.cost(m.period[t]) for t in self.periods for rule in self._rules[t])

    def _room(self, i: int, k: int, t: int, sizes: list[float]) -> Any:
        """On this arc, if each vehicle type has this much."""
        return total(sizes[base[0]] * self.model.period[t].drive_by[base, i, k] for base in self._drivers[i, k])

    def driven_by_a_type(self, m: Any) -> Iterator[Any]:
        return (m.drive[i, k, t] == m.period[t].drive[i, k] for i, k, t in m.drive)

    def vehicle_capacity(self, m: Any) -> Iterator[Any]:
        sizes = [vehicle.shared_capacity for vehicle in self.problem.fleet]
        return (m.carry[i, k, t] <= self._room(i, k, t, sizes) for i, k, t in m.carry)

    def unload_each_product(self, m: Any) -> Iterator[Any]:
        for k, t, p in m.deliver:
            onward = total(m.carry_of[k, i, t, p] for i in self.out_of[k] if i)
            yield total(m.carry_of[i, k, t, p] for i in self.into[k]) - onward == m.deliver[k, t, p]

    def within_compartments(self, m: Any) -> Iterator[Any]:
        sizes = np.transpose([vehicle.capacities for vehicle in self.problem.fleet]).tolist()
        return (m.carry_of[i, k, t, p] <= self._room(i, k, t, sizes[p]) for i, k, t, p in m.carry_of)

    def _set_transport(self, schedule: Schedule) -> None:
        super()._set_transport(schedule)
        carried = {}
        for t, block in self.model.period.items():
            values: Values = defaultdict(dict)
            for route, vehicle_type in schedule.driven(t):
                for rule in self._rules[t]:
                    rule.record([Tour(0, [node - 1 for node in route], vehicle_type)], values)
                for (position, (i, k)), p in product(enumerate(pairwise([0, *route])), self.products):
                    carried[i, k, t, p] = schedule.delivered[route[position:], t, p].sum()
            self._assign({each.name: values[each.local_name] for each in block.component_objects(pyo.Var)})
        if Rule.FIXED_COMPARTMENTS in self.problem.rules:
            self._assign({"carry_of": carried})

    def _get_kinds(self, routes: list[list[list[int]]]) -> list[list[int]]:
        first_stops = [
            {j: vehicle_type for vehicle_type, _, i, j in chosen(day.drive_by) if not i}
            for day in self.model.period.values()
        ]
        return [[first_stops[t].get(route[0], 0) for route in routes[t]] for t in self.periods]


def _in_every_period(families: tuple[Family, ...]) -> Family:
    def family(m: Any) -> Iterator[Any]:
        return (constraint for t, own in enumerate(families) for constraint in own(m.period[t]))

    family.__name__ = f"{families[0].__name__}_by_period"
    family.__doc__ = families[0].__doc__
    return family
