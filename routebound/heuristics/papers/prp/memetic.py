"""Algorithm 4: the memetic algorithm, and the constructive heuristic that its starts amount to."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, cycle, product

import numpy as np

from routebound.common.parameters import number, some_of
from routebound.heuristics.missing_roads import least_stand_in, with_stand_ins
from routebound.heuristics.papers import COST_NOISE
from routebound.heuristics.papers.prp.crossovers import CROSSOVERS
from routebound.heuristics.papers.prp.individual import Individual, adopt, empty_individual, fitness, to_schedule
from routebound.heuristics.papers.prp.local_search import SEARCHES, improve
from routebound.heuristics.papers.prp.repairs import REPAIRS, repair
from routebound.heuristics.papers.prp.starts import LOT_STARTS, ROUTING_STARTS, start
from routebound.heuristics.papers.prp.tree import AGENTS, COUPLES, Tree
from routebound.heuristics.plant import build_plant
from routebound.heuristics.rng import seeded
from routebound.instances.prp import PRP
from routebound.jit import Flags
from routebound.numeric.leniency import Leniency
from routebound.numeric.production import ProductionProblem
from routebound.runtime.run import Reporter, Run

_ROUNDS_FOR_ROADS = 50
_MOST_DIVERSIFYING_ROUNDS = 5


@dataclass(frozen=True)
class StartParameters:
    routing_starts: tuple[str, ...] = some_of(ROUTING_STARTS, at_least=1)
    lot_starts: tuple[str, ...] = some_of(LOT_STARTS, at_least=1)


@dataclass(frozen=True)
class MemeticParameters:
    """Section 5.2's values. Without `local_search` this is the paper's genetic algorithm."""

    pocket_rate: float = number(0.9, 0, 1)
    mutation_rate: float = number(0.1, 0, 1)
    local_search: bool = True
    search_rounds: int = number(10, 0, 10_000)
    min_distinct: int = number(4)
    min_spread: float = number(100.0)
    restart_after: int = number(100, 1)
    crossovers: tuple[str, ...] = some_of(tuple(CROSSOVERS), at_least=1)
    repairs: tuple[str, ...] = some_of(REPAIRS)
    searches: tuple[str, ...] = some_of(SEARCHES)


def _recipes(settings: StartParameters) -> Iterator[tuple[str, str]]:
    """Every pair of starts once, then the pairs with a random routing again and again."""
    pairs = list(product(settings.routing_starts, settings.lot_starts))
    return chain(pairs, cycle([pair for pair in pairs if "Rand" in pair[0]] or pairs))


def _switches(names: Sequence[str], chosen: Sequence[str]) -> Flags:
    return np.isin(names, chosen)


def solve_construct(instance: PRP, run: Run) -> None:
    problem = with_stand_ins(Leniency(instance).for_solvers())
    individual = empty_individual(build_plant(problem), seeded(run.seed))
    settings = run.parameters(StartParameters)
    rng = np.random.default_rng(run.seed)
    reporter = Reporter(run)
    for routing, lot_sizing in product(settings.routing_starts, settings.lot_starts):
        start(individual, routing, lot_sizing, rng)
        if individual.violations == 0 and _drives_stand_in(problem, individual):
            _avoid_stand_ins(problem, individual, run)
        if individual.violations == 0:
            reporter.report(individual.cost, lambda: problem.to_plan(to_schedule(individual)), now=True)
        if run.done:
            break


def _drives_stand_in(problem: ProductionProblem, individual: Individual) -> bool:
    least = least_stand_in(problem.network)
    return individual.cost >= least and problem.travel_cost(to_schedule(individual)) >= least


def _avoid_stand_ins(problem: ProductionProblem, individual: Individual, run: Run) -> None:
    """The paper has every road. Its local searches are what gets around missing ones."""
    backup = empty_individual(individual.plant, individual.rng)
    for _ in range(_ROUNDS_FOR_ROADS):
        improve(individual, backup, _switches(SEARCHES, SEARCHES), problem.nodes, False)
        if run.done or not _drives_stand_in(problem, individual):
            return


class _Evolution:
    def __init__(self, problem: ProductionProblem, run: Run) -> None:
        plant = build_plant(problem)
        kernel_rng = seeded(run.seed)
        self.tree = Tree([empty_individual(plant, kernel_rng) for _ in range(2 * AGENTS)])
        self._child, self._backup = (empty_individual(plant, kernel_rng) for _ in range(2))
        self._run = run
        self._settings = run.parameters(MemeticParameters)
        self._rng = np.random.default_rng(run.seed)
        self._crossovers = cycle([CROSSOVERS[name] for name in self._settings.crossovers])
        self._repairs = _switches(REPAIRS, self._settings.repairs)
        self._searches = _switches(SEARCHES, self._settings.searches)

    def populate(self) -> None:
        recipes = _recipes(self._run.parameters(StartParameters))
        for individual, recipe in zip(self.tree.everyone, recipes, strict=False):
            start(individual, *recipe, self._rng)
            if individual.violations:
                repair(individual, self._repairs)
        self.tree.restructure()

    def generation(self) -> None:
        tree, settings = self.tree, self._settings
        crossover = next(self._crossovers)
        for leader, agent in COUPLES:
            parents = tree.pockets if self._rng.random() < settings.pocket_rate else tree.currents
            crossover(self._child, parents[leader], parents[agent], settings.mutation_rate)
            repair(self._child, self._repairs)
            if settings.local_search and self._child.violations == 0:
                improve(self._child, self._backup, self._searches, settings.search_rounds, False)
            tree.currents[agent], self._child = self._child, tree.currents[agent]
        tree.restructure()
        distinct, spread = tree.diversity()
        if distinct < settings.min_distinct or spread < settings.min_spread:
            self._diversify()

    def _diversify(self) -> None:
        for individual in self.tree.everyone[1:]:
            if individual.violations == 0:
                rounds = int(self._rng.integers(1, _MOST_DIVERSIFYING_ROUNDS + 1))
                improve(individual, self._backup, self._searches, rounds, True)
        self.tree.restructure()


def solve_memetic(instance: PRP, run: Run) -> None:
    problem = with_stand_ins(Leniency(instance).for_solvers())
    evolution = _Evolution(problem, run)
    reporter = Reporter(run)
    tree, restart_after = evolution.tree, run.parameters(MemeticParameters).restart_after

    def report(best: Individual, now: bool = False) -> None:
        if best.violations == 0:
            reporter.report(best.cost, lambda: problem.to_plan(to_schedule(best)), now=now)

    evolution.populate()
    if run.ledger.plan is not None:
        adopt(tree.currents[0], problem.to_schedule(run.ledger.plan))
        tree.restructure()
    record = fitness(tree.best)
    stalled = 0
    stalled_restarts = 0
    best_cost = math.inf
    # The paper stops on time alone. A tiny instance is not worth that wait.
    patience = problem.net_demands[1:].size ** 2 // 20 - 2
    for _ in (step for count in run.slices(run.max_iterations) for step in range(count)):
        report(tree.best)
        evolution.generation()
        improved = fitness(tree.best) < (record[0], record[1] * (1 - COST_NOISE))
        stalled = 0 if improved else stalled + 1
        if improved:
            record = fitness(tree.best)
        if stalled >= restart_after:
            report(tree.best, now=True)
            stalled_restarts = 0 if run.ledger.cost < best_cost else stalled_restarts + 1
            if stalled_restarts >= patience:
                return
            evolution.populate()
            record = fitness(tree.best)
            stalled = 0
            best_cost = run.ledger.cost
    report(tree.best, now=True)
