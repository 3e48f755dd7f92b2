"""The rung for splitting among many products: branch on how often routes enter a set of customers.

All customers together give the number of routes, one alone whether its orders are split, and two their edge.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from routebound.bounds.catalog import PRICING_BY_COMPARTMENT
from routebound.bounds.ceiling import Ceiling
from routebound.bounds.routing.known_routes import KnownRoutes
from routebound.bounds.routing.magnitudes import capped, capped_ceiling
from routebound.bounds.routing.splitting.generation import Generation, Solved, State
from routebound.bounds.routing.splitting.master import Master
from routebound.bounds.routing.splitting.plans import loaded, whole_routes
from routebound.bounds.tree import Node, Tree
from routebound.common.arrays import Array
from routebound.jit import Flags2
from routebound.numeric.routing import RoutingProblem
from routebound.runtime.run import Run

_FEWEST_ORDERS, _MOST_ORDERS, _MOST_CUSTOMERS, _MOST_STOPS = 3, 1500, 300, 15
_LARGEST_SET, _CANDIDATES = 20, 200
_WHOLE = 0.02
_CUT_ROUNDS, _GOOD_GAIN = 2, 0.05


def suits(problem: RoutingProblem) -> bool:
    """Fixed compartments, three orders or more for some customer, and routes of not too many stops."""
    if not PRICING_BY_COMPARTMENT.covers(problem.rules):
        return False
    if problem.depots > 1 or problem.orders != np.count_nonzero(problem.node_demands):
        return False
    is_small = problem.customers <= _MOST_CUSTOMERS and problem.orders <= _MOST_ORDERS
    stops = problem.customers / max(problem.fewest_routes, 1)
    return is_small and stops <= _MOST_STOPS and bool(np.diff(problem.first_order).max() >= _FEWEST_ORDERS)


class _SetBranching:
    depth_first = False

    def __init__(self, problem: RoutingProblem, master: Master, ceiling: Ceiling, run: Run) -> None:
        self._problem = problem
        self._master = master
        self._ceiling = ceiling
        self._run = run
        self._generation = Generation(master, run, ceiling, KnownRoutes.of(problem, run.ledger))

    def has_known_plan(self, state: State) -> bool:
        return self._generation.has_known_plan(state)

    def explore(self, node: Node[State], tree: Tree[State]) -> list[Node[State]]:
        states = self._successors(node, lambda bound: tree.lift(node, bound, node.source))
        return [replace(node, state=state) for state in states]

    def _successors(self, node: Node[State], lift: Callable[[float], None]) -> list[State]:
        """None if the node is pruned or out of reach."""
        generation, ceiling = self._generation, self._ceiling
        gain, gap = 0.0, ceiling.cutoff - node.bound
        solved = generation.converge(node.state, lift)
        # Bounds are poor until the number of routes is held from the side that matters.
        if solved is not None and (sides := self._by_routes(solved)):
            return sides
        for _ in range(_CUT_ROUNDS):
            if solved is None or solved.value >= ceiling.cutoff or (state := generation.with_cuts(solved)) is None:
                break
            former, solved = solved, generation.converge(state, lift)
            gain = 0 if solved is None else (solved.value - former.value) / max(ceiling.cutoff - former.value, 1e-300)
            if gain < _GOOD_GAIN:
                break
        if solved is not None and not solved.is_certified:
            solved = generation.converge(solved.state, lift, certify=True)
        if solved is None:
            return []
        if tours := loaded(self._problem, whole_routes(solved.state.routes, solved.weights), self._run.deadline):
            self._run.ledger.offer(self._problem.to_plan(tours))
        if ceiling.prunes(node.bound):
            return []
        sides = self._by_routes(solved) or ([solved.state] if gain >= _GOOD_GAIN else self._by_set(solved))
        # With nothing to branch on, a narrower gap may only call for more decimals.
        return sides or ([solved.state] if ceiling.cutoff - node.bound < 0.8 * gap else [])

    def _by_routes(self, solved: Solved) -> list[State]:
        """Unless the least number binds: then the bound does not suffer from a loose greatest one."""
        state, count, (fewest, most) = solved.state, solved.weights.sum(), np.abs(solved.state.sets.needs[:2])
        if fewest == most or count < fewest + _WHOLE:
            return []
        middle, others = min(int(count + _WHOLE), most - 1), state.sets.needs[2:]
        sides = ([fewest, -middle], [middle + 1, -most])
        return [replace(state, sets=state.sets._replace(needs=np.append(side, others))) for side in sides]

    def _by_set(self, solved: Solved) -> list[State]:
        """The set whose two sides seem to cost most."""
        state, flows = solved.state, self._master.flows(solved.state.routes, solved.weights)
        sets = _tight_sets(flows)
        entries = ((sets @ flows) * ~sets).sum(axis=1) / 2
        fractions = np.abs(entries - entries.round()) * (entries > 1)
        ranked = np.argsort(-fractions)[: min(_CANDIDATES, (fractions > 2.5 * _WHOLE).sum())]
        if not len(ranked):
            return []
        freedom = np.maximum(solved.point.freedom(state.routes.entries(sets[ranked])), 1e-12)
        best = ranked[np.argmax(fractions[ranked] * (1 - fractions[ranked]) / np.sqrt(freedom))]
        below = int(entries[best])
        return [state.with_sets([sets[best]], [need], is_cut=False) for need in (-below, below + 1)]


def _tight_sets(flows: Array) -> Flags2:
    """The ends of each edge in use; and from each customer on, sets that grow by the customer most tied to them."""
    single = np.eye(len(flows), dtype=bool)[1:]
    tails, heads = np.nonzero(np.triu(flows[1:, 1:]) > _WHOLE)
    found, growing = [single[tails] | single[heads], single], single
    for _ in range(min(_LARGEST_SET, len(single) - 2)):
        ties = np.where(growing, -np.inf, 2 * growing @ flows - flows.sum(axis=0))
        found.append(growing := growing | single[ties[:, 1:].argmax(axis=1)])
    sets = np.vstack(found)
    return sets[list({members.tobytes(): at for at, members in enumerate(sets)}.values())]


def price_compartments(problem: RoutingProblem, run: Run, cap: float) -> None:
    """Until the gap is closed, time is up, or the weakest branch is out of reach. The bound stops at `cap`."""
    if not suits(problem):
        return
    bound = run.ledger.bound or 0.0
    master = Master(capped(problem, cap), (bound or cap) / problem.fewest_routes)
    ceiling = capped_ceiling(problem, run.ledger, cap)
    root = Node(State(*master.start(bound / master.unit)), bound, PRICING_BY_COMPARTMENT.name)
    Tree(_SetBranching(problem, master, ceiling, run), ceiling, run.ledger.raise_bound).grow(root, lambda: run.done)
