"""The constructive heuristic CH (Section 3.4): savings for each product, then merged routes."""

from itertools import pairwise
from random import Random

import numpy as np

from routebound.heuristics.missing_roads import drives_stand_in, with_stand_ins
from routebound.heuristics.papers.giant_tour.graph import Graph, Solution, build_graph
from routebound.heuristics.papers.giant_tour.local_search import LocalSearch
from routebound.heuristics.papers.mcvrp.split import Splitter
from routebound.heuristics.savings import savings_routes
from routebound.instances.mcvrp import MCVRP
from routebound.jit import Ints
from routebound.numeric.routing import RoutingProblem
from routebound.runtime.run import Run

Trips = list[list[int]]

# For getting around missing roads: the local search's neighbours, and its random starts.
_NEIGHBOURS = 20
_TRIES = 100
# A perturbed solution has one random swap for so many orders.
_ORDERS_PER_SWAP = 20


class Evaluator:
    """Turns a chromosome into a solution: split, regroup, and on request improve."""

    def __init__(self, graph: Graph) -> None:
        self._split = Splitter(graph)
        self._search = LocalSearch(graph)

    def __call__(self, genes: Ints, *, improve: bool = False) -> Solution:
        return self._search.evaluate(genes, self._split(genes), improve=improve)


def solve_construct(instance: MCVRP, run: Run) -> None:
    problem = with_stand_ins(RoutingProblem.of(instance))
    graph = build_graph(problem)
    built = Evaluator(graph)(merge(graph, product_solutions(problem)))
    if drives_stand_in(problem.network, built.cost):
        built = _without_stand_ins(problem, built, run)
    run.ledger.offer(problem.to_plan(built.tours()))


def _without_stand_ins(problem: RoutingProblem, built: Solution, run: Run) -> Solution:
    """The paper has every road. Its local search gets around missing ones, from CH's tour or else a random one."""
    evaluate = Evaluator(build_graph(problem, _NEIGHBOURS))
    rng = np.random.default_rng(run.seed)
    best = evaluate(built.genes, improve=True)
    for _ in range(_TRIES):
        if run.done or not drives_stand_in(problem.network, best.cost):
            break
        genes = np.argsort(rng.permutation(len(problem.network))[problem.order_nodes], kind="stable")
        best = min(best, evaluate(genes, improve=True), key=lambda solution: solution.cost)
    return best


def product_solutions(problem: RoutingProblem) -> list[Trips]:
    """One VRP solution a product; without splitting, one for all products together."""
    if not problem.splits:
        return [savings_routes(problem, np.arange(problem.orders))]
    solutions = (savings_routes(problem, np.flatnonzero(column)) for column in problem.order_demands.T)
    return [trips for trips in solutions if trips]


def diverse_chromosomes(problem: RoutingProblem, graph: Graph, count: int, rng: Random) -> list[Ints]:
    """CH's own solution, then those merged from the perturbed lists U_p."""
    lists = [_perturbed_list(graph, trips, count, rng) for trips in product_solutions(problem)]
    return [merge(graph, list(solutions)) for solutions in zip(*lists, strict=True)]


def broken_pairs(first: Trips, second: Trips) -> int:
    """How many pairs are consecutive in the first solution but not in the second."""
    pairs = [{frozenset(pair) for trip in trips for pair in pairwise(trip)} for trips in (first, second)]
    return len(pairs[0] - pairs[1])


def _perturbed_list(graph: Graph, trips: Trips, count: int, rng: Random) -> list[Trips]:
    swaps = max(1, sum(map(len, trips)) // _ORDERS_PER_SWAP)
    chosen = [trips]
    while len(chosen) < count:
        candidates = [_swap_randomly(graph, trips, swaps, rng) for _ in range(2)]
        chosen.append(max(candidates, key=lambda new: min(broken_pairs(new, old) for old in chosen)))
    return chosen


def _swap_randomly(graph: Graph, trips: Trips, swaps: int, rng: Random) -> Trips:
    trips = [list(trip) for trip in trips]
    for _ in range(swaps):
        one, other = rng.choice(trips), rng.choice(trips)
        i, j = rng.randrange(len(one)), rng.randrange(len(other))
        one[i], other[j] = other[j], one[i]
        if any((graph.demands[trip].sum(axis=0) > graph.capacities).any() for trip in (one, other)):
            one[i], other[j] = other[j], one[i]
    return trips


def merge(graph: Graph, solutions: list[Trips]) -> Ints:
    """Each route joins the nearest one, by (15), whose compartment for its product is still free."""
    merged = [list(trip) for trip in solutions[0]]
    for trips in solutions[1:]:
        nodes = graph.order_node[np.concatenate(merged)]
        firsts = np.cumsum([0, *map(len, merged[:-1])])
        to_hosts = (graph.costs[np.ix_(graph.order_node[trip], nodes)] for trip in trips)
        distance = np.array([np.minimum.reduceat(costs, firsts, axis=1).sum(axis=0) for costs in to_hosts])
        guests, hosts = set(range(len(trips))), set(range(len(merged)))
        for pair in np.argsort(distance, axis=None, kind="stable").tolist():
            guest, host = divmod(pair, distance.shape[1])
            if guest in guests and host in hosts:
                guests.remove(guest)
                hosts.remove(host)
                for order in trips[guest]:
                    _insert(graph, merged[host], order)
        merged += [list(trips[guest]) for guest in sorted(guests)]
    return np.concatenate(merged)


def _insert(graph: Graph, trip: list[int], order: int) -> None:
    node = graph.order_node[order]
    nodes = graph.order_node[trip].tolist()
    if node in nodes:
        trip.insert(nodes.index(node), order)
        return
    tails, heads = np.array([0, *nodes]), np.array([*nodes, 0])
    detours = graph.costs[tails, node] + graph.costs[node, heads] - graph.costs[tails, heads]
    trip.insert(int(np.argmin(np.where(tails == heads, np.inf, detours))), order)
