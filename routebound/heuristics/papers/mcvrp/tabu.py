"""Algorithm 3: the tabu search with its restarts."""

import math
from dataclasses import dataclass

from routebound.common.parameters import number
from routebound.heuristics.missing_roads import with_stand_ins
from routebound.heuristics.papers.giant_tour.graph import Graph, Solution, build_graph
from routebound.heuristics.papers.giant_tour.routes import empty_routes
from routebound.heuristics.papers.mcvrp.construct import Evaluator, merge, product_solutions
from routebound.heuristics.papers.mcvrp.iteration import Memo, Tabu, Weight, advance, restart_from
from routebound.heuristics.papers.mcvrp.memory import empty_memory
from routebound.instances.mcvrp import MCVRP
from routebound.instances.plan import Plan
from routebound.jit import ints
from routebound.numeric.routing import RoutingProblem, Tour
from routebound.runtime.run import Reporter, Run


@dataclass(frozen=True)
class TabuParameters:
    """Table 1's values; docs/papers/mcvrp.md gives the symbols."""

    load_penalty: float = number(1.0, 1e-30)
    length_penalty: float = number(1.0, 1e-30)
    penalty_factor: float = number(1.3, 1)
    penalty_period: int = number(10, 1)
    tenure: int = number(7, 0, 100_000)
    min_tenure: int = number(5, 0, 100_000)
    max_tenure: int = number(15, 0, 100_000)
    tenure_period: int = number(10, 1)
    split_period: int = number(10, 1)
    split_share: float = number(0.3, 0, 1)
    max_stalled: int = number(500, 1)
    max_steps: int = number(2000, 1)
    max_restarts: int = number(50, 1)
    max_stalled_restarts: int = number(5, 1)
    neighbours: int = number(20)


def solve_tabu(instance: MCVRP, run: Run) -> None:
    settings = run.parameters(TabuParameters)
    problem = with_stand_ins(RoutingProblem.of(instance))
    graph = build_graph(problem, settings.neighbours)
    tabu = build_tabu(graph, settings)
    reporter = Reporter(run)

    def best_plan() -> Plan:
        return problem.to_plan(Solution(tabu.best.cost, tabu.best.genes, tabu.best.starts).tours())

    _, genes, starts = Solution.of(_first_tours(problem, graph, run.ledger.plan))
    restart_from(tabu, Memo(genes=genes, starts=starts), settings.tenure)
    restarts = 0
    stalled = 0
    best_before = math.inf
    for count in run.slices(run.max_iterations):
        # Moves are left over only when it is time to restart.
        while count := count - advance(tabu, count):
            restarts += 1
            stalled = 0 if tabu.best.cost < best_before or math.isinf(best_before) else stalled + 1
            best_before = tabu.best.cost
            _restart(tabu, settings.tenure)
            if restarts >= settings.max_restarts or stalled >= settings.max_stalled_restarts:
                break
        reporter.report(tabu.best.cost, best_plan)
        if count:
            break
    reporter.report(tabu.best.cost, best_plan, now=True)


def build_tabu(graph: Graph, settings: TabuParameters) -> Tabu:
    orders = len(graph.demands)
    routes = empty_routes(graph)
    best, unvisited, scratch = (Memo(genes=ints(orders), starts=ints(orders)) for _ in range(3))
    return Tabu(
        routes=routes,
        memory=empty_memory(routes),
        load_weight=Weight(value=settings.load_penalty),
        length_weight=Weight(value=settings.length_penalty),
        best=best,
        unvisited=unvisited,
        scratch=scratch,
        penalty_factor=settings.penalty_factor,
        penalty_period=settings.penalty_period,
        tenure_period=settings.tenure_period,
        split_period=settings.split_period,
        split_share=settings.split_share,
        min_tenure=settings.min_tenure,
        max_tenure=settings.max_tenure,
        max_stalled=settings.max_stalled,
        max_steps=settings.max_steps,
    )


def _restart(tabu: Tabu, tenure: int) -> None:
    if math.isfinite(tabu.unvisited.cost):
        restart_from(tabu, tabu.unvisited, tenure)
    else:
        # No feasible neighbour was met, so the search goes on from where it is.
        tabu.steps = tabu.stalled = 0


def _first_tours(problem: RoutingProblem, graph: Graph, initial: Plan | None) -> list[Tour]:
    if initial is not None:
        return problem.to_tours(initial)
    tours = Evaluator(graph)(merge(graph, product_solutions(problem))).tours()
    # The search can repair an overload but not a fleet, so the lightest routes are joined.
    while len(tours) > problem.vehicles:
        tours.sort(key=lambda tour: -(graph.demands[list(tour.orders)] / graph.capacities).sum())
        tours[-2:] = [Tour(0, [*tours[-2].orders, *tours[-1].orders])]
    return tours
