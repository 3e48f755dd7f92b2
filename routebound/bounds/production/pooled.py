"""The PRP with its customers pooled: setups, vehicles and shipments by period, and no visits.

It is a relaxation whose size does not grow with the customers. So it bounds any instance, and tells the
search which setups and fleets are worth routing. With pools g of customers, for each period t and product p:

    min  the plant's costs + sum of holding[g, t, p] pool[g, t, p] + a constant for travel
    shipped[t, p] + sum over g of (pool[g, t - 1, p] - pool[g, t, p])  =  net demand[t, p]
    pool[g, t, p]  <=  the spare room of its customers
    sum of shipped[t, p] in a window of periods  >=  what must be delivered in it
    the rows of `Plant`
"""

from typing import Any

import numpy as np

from routebound.bounds.catalog import POOLED_RELAXATION
from routebound.bounds.production.branching import Limits, limited
from routebound.bounds.production.builder import Builder
from routebound.bounds.production.counting import radial_cost
from routebound.bounds.production.plant import Plant
from routebound.common.arrays import Array
from routebound.common.deadline import Deadline
from routebound.models.production.needs import forced_deliveries, unavoidable_holding, whole_trips
from routebound.numeric.production import ProductionProblem
from routebound.runtime.run import Run
from routebound.solver.dual_simplex import DualSimplex
from routebound.solver.equilibration import equilibrate
from routebound.solver.highs import LinearProgram, solve_lp, solve_mip
from routebound.solver.lagrangian import Lagrangian
from routebound.solver.objective import Objective

# Customers are pooled by holding cost, and each pool pays that of its cheapest.
_POOLS = 4


class PooledModel:
    """Of travel it knows only the round trips by load, or else that it costs at least `travel`."""

    def __init__(self, problem: ProductionProblem, travel: float = 0) -> None:
        self._problem = problem
        builder = Builder()
        self.builder = builder
        self.plant = Plant.shipping_freely(builder, problem, unit=1)
        self._shipped = self.plant.shipments.columns
        self._setup = self.plant.setup
        self._routes = self.plant.routes
        self._keep_pools(builder)
        travel = max(travel, radial if np.isfinite(radial := radial_cost(problem)) else 0)
        self.program = builder.program(unavoidable_holding(problem) + travel)
        self._lp: LinearProgram | None = None
        self._scale = 1.0

    def _keep_pools(self, builder: Builder) -> None:
        """A pool holds what its customers have received beyond their needs."""
        problem = self._problem
        products = np.arange(self._problem.products)
        spare = problem.room - problem.needed
        net = problem.net_demands.sum(axis=0)
        balance = builder.rows(net, net)
        builder.add((balance, self._shipped, 1))
        for members in np.array_split(1 + np.argsort(problem.holding_costs[1:], axis=0), _POOLS)[: problem.nodes - 1]:
            holding = problem.holding_costs_by_period[members, :, products].min(axis=0).T
            pool = builder.columns(holding, spare[members, :, products].sum(axis=0).T)
            builder.add((balance, pool, -1), (balance[1:], pool[:-1], 1))
        for first, last, forced in forced_deliveries(problem):
            if first:
                builder.add((builder.rows(forced[forced > 0], np.inf), self._shipped[first : last + 1, forced > 0], 1))

    def decisions(self, solution: Array) -> tuple[Any, Any]:
        """The setups, and the vehicles that the shipments need in each period."""
        loads = solution[self._shipped].sum(axis=1)
        return solution[self._setup] > 0.5, np.minimum(
            whole_trips(self._problem, loads), np.round(solution[self._routes])
        ).astype(int)

    def _new_lp(self, deadline: Deadline) -> LinearProgram:
        """It only rates patterns, so a cost far above the whole optimum need not be exact."""
        least = solve_lp(self.program, deadline)
        objective = Objective.of(self.program, 1 if least is None else least.value)
        self._scale = objective.scale
        scaled = equilibrate(objective.scaled, relax=False)
        return LinearProgram(scaled.program, typical_cost=1)

    def estimate(self, setups: Any, fleet: Any, deadline: Deadline) -> float:
        """Either may be None, and is then free and fractional. Infinite if they cannot meet the demand."""
        self._lp = self._lp or self._new_lp(deadline)
        for columns, values in ((self._setup.ravel(), setups), (self._routes, fleet)):
            bounds = (self.program.lower[columns], self.program.upper[columns])
            self._lp.bound_columns(columns, *(bounds if values is None else [np.ravel(values).astype(float)] * 2))
        optimum = self._lp.solve(deadline)
        return np.inf if optimum is None else optimum.value / self._scale


def bound_by_pooling(problem: ProductionProblem, run: Run, travel: float = 0) -> None:
    """`travel` is a bound on the cost of driving."""
    if not POOLED_RELAXATION.covers(problem.rules):
        return
    ledger = run.ledger
    source = POOLED_RELAXATION.name
    outcome = solve_mip(
        PooledModel(problem, travel).program,
        run.deadline,
        cutoff=ledger.cost,
        on_bound=lambda bound: ledger.raise_bound(bound, source),
        stop=lambda: run.done,
        mip_heuristic_effort=0.0,
        mip_heuristic_run_rins=False,
        mip_heuristic_run_rens=False,
        mip_heuristic_run_root_reduced_cost=False,
        mip_heuristic_run_feasibility_jump=False,
    )
    ledger.raise_bound(outcome.bound, source)


class PooledLP:
    """A quick bound for the nodes of a tree, without any travel. Its first columns are the plant's."""

    def __init__(self, problem: ProductionProblem, run: Run) -> None:
        model = PooledModel(problem)
        self._run = run
        model.plant.require_stock_or_setup()
        self.plant = model.plant
        self.program = model.builder.program(unavoidable_holding(problem))
        self._whole = np.flatnonzero(self.program.integer)
        self._objective = Objective.of(self.program, run.ledger.bound or 1)
        self._lagrangian = Lagrangian(self.program)
        self._lp = DualSimplex(self._objective.scaled, typical_cost=1, presolve="off")

    def solve(self, limits: Limits) -> tuple[float, Array | None]:
        """A bound, and the solution if there is one."""
        lower, upper = limited(self.program.lower, self.program.upper, limits)
        self._lp.bound_columns(self._whole, lower[self._whole], upper[self._whole])
        found = self._lp.ascend(self._run.deadline, np.inf)
        if found.is_ray:
            return np.inf if self._lagrangian.proves_infeasible(found.values, lower, upper) else -np.inf, None
        return self._lagrangian.bound(found.values / self._objective.scale, lower, upper), found.solution
