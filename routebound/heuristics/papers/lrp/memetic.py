"""The incremental memetic algorithm with restarts (Section 2), and its constructive start."""

from dataclasses import dataclass
from itertools import cycle, islice
from random import Random

import numpy as np

from routebound.common.parameters import number
from routebound.heuristics.clustering import cluster_and_route
from routebound.heuristics.missing_roads import drives_stand_in, least_stand_in, with_stand_ins
from routebound.heuristics.papers import COST_NOISE
from routebound.heuristics.papers.giant_tour.graph import Solution, build_graph
from routebound.heuristics.papers.giant_tour.local_search import LocalSearch
from routebound.heuristics.papers.giant_tour.population import Population
from routebound.heuristics.papers.lrp.split import Splitter
from routebound.heuristics.papers.lrp.starts import ROUTERS, random_depots
from routebound.instances.lrp import LRP
from routebound.numeric.routing import RoutingProblem, Tour
from routebound.runtime.run import Reporter, Run

# Of the time, for the first solution.
_CONSTRUCTION_SHARE = 0.2


@dataclass(frozen=True)
class MemeticParameters:
    """The paper gives no values, so these are ours."""

    population_size: int = number(30, 2, 10_000)
    cost_spacing: float = number(2e-4)
    local_search_rate: float = number(0.5, 0, 1)
    max_labels: int = number(8, 0, 100_000)
    restart_after: int = number(2000, 1)
    max_stalled_restarts: int = number(15)
    neighbours: int = number(20)


class _Evaluator:
    def __init__(self, problem: RoutingProblem, settings: MemeticParameters) -> None:
        self.problem = problem
        self.graph = build_graph(problem, settings.neighbours)
        self.split = Splitter(self.graph, settings.max_labels)
        self.search = LocalSearch(self.graph, extended=True)

    def of_start(self, tours: list[Tour], *, improve: bool) -> Solution:
        """The better of the tours as built and as split anew, which capped labels can make worse."""
        _, genes, built = Solution.of(tours)
        options = [self.search.evaluate(genes, cut) for cut in (built, self.split(genes)) if cut is not None]
        best = min(options, key=lambda option: option.cost)
        return self.search.evaluate(best.genes, best.starts, improve=True) if improve else best


def solve_construct(instance: LRP, run: Run) -> None:
    problem = with_stand_ins(RoutingProblem.of(instance))
    evaluator = _Evaluator(problem, MemeticParameters())
    run.ledger.offer(problem.to_plan(_drop_depots(evaluator, run).tours()))


def _drop_depots(evaluator: _Evaluator, run: Run) -> Solution:
    """Savings from all depots; then close one depot after another, for as long as that pays."""

    def from_depots(depots: list[int]) -> Solution:
        _, genes, starts = Solution.of(cluster_and_route(evaluator.problem, depots))
        return evaluator.search.evaluate(genes, starts)

    best = from_depots(list(range(evaluator.problem.depots)))
    while len(used := sorted({tour.depot for tour in best.tours()})) > 1:
        options = (from_depots([depot for depot in used if depot != closed]) for closed in used if not run.done)
        smaller = min(options, key=lambda option: option.cost, default=best)
        if smaller.cost >= best.cost:
            break
        best = smaller
    return evaluator.of_start(best.tours(), improve=drives_stand_in(evaluator.problem.network, best.cost))


def solve_memetic(instance: LRP, run: Run) -> None:
    settings = run.parameters(MemeticParameters)
    problem = with_stand_ins(RoutingProblem.of(instance))
    evaluator = _Evaluator(problem, settings)
    reporter = Reporter(run)
    rng = Random(run.seed)

    def report(now: bool = False) -> None:
        reporter.report(best.cost + problem.sunk_cost, lambda: problem.to_plan(best.tours()), now=now)

    initial = run.ledger.plan
    if initial is None:
        first = _drop_depots(evaluator, run.share(_CONSTRUCTION_SHARE)).tours()
    else:
        first = problem.to_tours(initial)
    best = evaluator.of_start(first, improve=True)
    report()
    population = _populate(evaluator, [best], run, rng)
    # A tiny instance has few giant tours to try.
    patience = min(settings.restart_after, 2 * problem.customers**2)
    most_restarts = min(settings.max_stalled_restarts, problem.customers**2 // 10)
    stalled = stalled_restarts = 0
    for _ in (step for count in run.slices(run.max_iterations) for step in range(count)):
        genes = population.breed()
        improve = rng.random() < settings.local_search_rate
        starts = evaluator.split(genes)
        child = None if starts is None else evaluator.search.evaluate(genes, starts, improve=improve)
        improved = child is not None and population.admit_child(child)
        stalled = 0 if improved else stalled + 1
        if population.best.cost < best.cost * (1 - COST_NOISE):
            best = population.best
            stalled_restarts = 0
        report()
        if stalled >= patience:
            stalled = 0
            stalled_restarts = stalled_restarts + 1
            if stalled_restarts > most_restarts:
                break
            # Every other restart is without the best, which would soon take the population over.
            population = _populate(evaluator, [] if stalled_restarts % 2 else [best], run, rng)
    best = min(best, population.best, key=lambda solution: solution.cost)
    report(now=True)


def _populate(evaluator: _Evaluator, kept: list[Solution], run: Run, rng: Random) -> Population:
    settings = run.parameters(MemeticParameters)
    problem = evaluator.problem
    generator = np.random.default_rng(rng.getrandbits(64))
    tries = min(2 * settings.population_size, 2 * problem.customers**2)
    starts = (
        cluster_and_route(problem, random_depots(problem, generator), router)
        for router in islice(cycle(ROUTERS), tries)
    )
    members = [*kept, evaluator.of_start(next(starts), improve=True)]
    # The remainders take off what the cost holds of penalties, and of stand-ins for missing roads.
    on_real_roads = members[0].cost % evaluator.graph.penalty % least_stand_in(problem.network)
    population = Population(settings.cost_spacing * on_real_roads or COST_NOISE, rng)
    for member in members:
        population.add(member)
    for tours in starts:
        if len(population.members) >= settings.population_size or run.done:
            break
        _, genes, cuts = Solution.of(tours)
        if not population.add(evaluator.of_start(tours, improve=True)):
            # The heuristics have few outcomes when there are few depots, so a random tour stands in.
            generator.shuffle(genes)
            population.add(evaluator.of_start(Solution(0, genes, cuts).tours(), improve=True))
    return population
