"""A default model is a list of constraint groups, one for each rule. Each has its own variables and costs too."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from routebound.instances.base import Instance
from routebound.instances.plan import Plan
from routebound.models.formulation import Formulation, total
from routebound.models.routing.sites import Graph, Sites
from routebound.numeric.routing import RoutingProblem, Tour, days

Family = Callable[[Any], Iterable[Any]]
# By variable name and index. What is left out is zero.
Values = defaultdict[str, dict[Any, float]]


class ConstraintGroup:
    """It declares its variables on creation."""

    def families(self) -> Sequence[Family]:
        raise NotImplementedError

    def cost(self, m: Any) -> Any:
        return 0

    def record(self, day: Sequence[Tour], values: Values) -> None:
        """Enter the values of its variables on one vehicle's trips."""

    def complete(self, values: Values) -> None:
        """Enter those that depend on the whole plan."""


class ArcModel(Formulation):
    """`drive[i, j]` says that some vehicle goes from site i to site j, and `label` names the sites."""

    graph: Graph

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.problem = RoutingProblem.of(instance)
        self.sites = Sites(self.problem)
        self.model.label = pyo.Param(range(len(self.sites)), initialize=self.sites.labels(), within=pyo.Any)

    def _impose(self, groups: Sequence[ConstraintGroup]) -> None:
        self._groups = groups
        self._variables = [variable.local_name for variable in self.model.component_objects(pyo.Var)]
        self._minimise(total(group.cost(self.model) for group in groups) + self.problem.sunk_cost)
        self._require(*(family for group in groups for family in group.families()))

    def add_cuts(self, cuts: Sequence[Any]) -> None:
        def separated_cuts(m: Any) -> Iterator[Any]:
            for cut in cuts:
                inside = cut.members[self.sites.node]
                entering = ((i, j) for j in np.flatnonzero(inside).tolist() for i in self.graph.into[j])
                arrivals = total(m.drive[i, j] for i, j in entering if not inside[i] and i != cut.depot)
                yield arrivals + (cut.relief * m.open[cut.depot] if cut.relief else 0) >= cut.routes

        self._require(separated_cuts)

    def close_arcs(self, closed: Any) -> None:
        """`closed` is node x node. It does not apply within a stop."""
        node = self.sites.node.tolist()
        for i, j in self.graph.arcs:
            if node[i] != node[j] and closed[node[i], node[j]]:
                self.model.drive[i, j].setub(0)

    def set_plan(self, plan: Plan) -> None:
        values: Values = defaultdict(dict, {name: {} for name in self._variables})
        vehicles = days(self.problem.to_tours(plan))
        for group in self._groups:
            for day in vehicles:
                group.record(day, values)
            group.complete(values)
        self._assign({name: values[name] for name in self._variables})
