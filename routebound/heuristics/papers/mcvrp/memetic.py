"""Algorithm 1: the steady-state memetic algorithm, followed by path relinking."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

import numpy as np

from routebound.common.parameters import number, one_of
from routebound.heuristics.missing_roads import mean_road, with_stand_ins
from routebound.heuristics.papers import COST_NOISE
from routebound.heuristics.papers.giant_tour.graph import Graph, Solution, build_graph
from routebound.heuristics.papers.giant_tour.population import Population
from routebound.heuristics.papers.mcvrp.construct import Evaluator, diverse_chromosomes
from routebound.heuristics.papers.mcvrp.relinking import relink
from routebound.instances.mcvrp import MCVRP
from routebound.numeric.routing import RoutingProblem
from routebound.runtime.run import Reporter, Run

# Delta is meant for costs in the hundreds. In much smaller units it would leave room for no one, so it is at most
# this share of a typical cost.
_GREATEST_SPACING = 1e-3
_RANDOM_TRIES_PER_MEMBER = 10


@dataclass(frozen=True)
class MemeticParameters:
    """Table 1's sigma, Delta, alpha_max, beta_max and p_LS, then our own."""

    population_size: int = number(20, 2, 10_000)
    cost_spacing: float = number(0.5)
    max_crossovers: int = number(30_000)
    max_stalled: int = number(10_000, 1)
    local_search_rate: float = number(0.5, 0, 1)
    start: str = one_of("S2", ("S1", "S2"))
    path_relinking: bool = True
    relinking_share: float = number(0.15, 0, 1)
    neighbours: int = number(20)


def solve_memetic(instance: MCVRP, run: Run) -> None:
    settings = run.parameters(MemeticParameters)
    problem = with_stand_ins(RoutingProblem.of(instance))
    graph = build_graph(problem, settings.neighbours)
    evaluate = Evaluator(graph)
    reporter = Reporter(run)
    rng = Random(run.seed)

    def report(best: Solution, now: bool = False) -> None:
        reporter.report(best.cost, lambda: problem.to_plan(best.tours()), now=now)

    population = _first_population(problem, graph, evaluate, run, rng)
    report(population.best)
    share = 1 - settings.relinking_share * settings.path_relinking
    _evolve(population, evaluate, run.share(share), rng, report)
    if settings.path_relinking:
        relink(population, evaluate, problem.customers, run, report)
    report(population.best, now=True)


def _first_population(problem: RoutingProblem, graph: Graph, evaluate: Evaluator, run: Run, rng: Random) -> Population:
    settings = run.parameters(MemeticParameters)
    typical_cost = problem.customers * mean_road(problem.network, graph.costs[0, 1:]) + graph.route_cost
    population = Population(min(settings.cost_spacing, _GREATEST_SPACING * typical_cost) or COST_NOISE, rng)
    if run.ledger.plan is not None:
        population.add(Solution.of(problem.to_tours(run.ledger.plan), run.ledger.cost))
    if settings.start == "S2":
        for genes in diverse_chromosomes(problem, graph, settings.population_size // 2, rng):
            population.add(evaluate(genes))
    shuffler = np.random.default_rng(rng.getrandbits(64))
    for _ in range(_RANDOM_TRIES_PER_MEMBER * settings.population_size):
        if len(population.members) >= settings.population_size or (population.members and run.done):
            break
        rank = shuffler.permutation(len(problem.network))
        population.add(evaluate(np.argsort(rank[problem.order_nodes], kind="stable")))
    return population


def _evolve(
    population: Population, evaluate: Evaluator, run: Run, rng: Random, report: Callable[[Solution], None]
) -> None:
    settings = run.parameters(MemeticParameters)
    stalled = 0
    for count in run.slices(settings.max_crossovers if run.max_iterations is None else run.max_iterations):
        for _ in range(count):
            child = evaluate(population.breed(), improve=rng.random() < settings.local_search_rate)
            stalled = 0 if population.admit_child(child) else stalled + 1
            if stalled >= settings.max_stalled:
                return
        report(population.best)
