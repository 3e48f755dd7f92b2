"""Branch and price for splitting among many products: branch on how often routes enter a set of customers.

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

# The problems that suit it. The fewest orders are for its largest customer, and the most stops for a mean route.
_FEWEST_ORDERS = 3
_MOST_ORDERS = 1500
_MOST_CUSTOMERS = 300
_MOST_STOPS = 15
# Of the sets to branch on: the most customers in one, and how many are rated.
_LARGEST_SET = 20
_CANDIDATES = 200
# A value this close to a whole number counts as whole, and a set is only branched on if it is further off than that.
_WHOLE = 0.02
_LEAST_FRACTION = 0.05
# A node with nothing to branch on is solved again if its gap has shrunk to this share.
_NARROWER_GAP = 0.8
# A node is cut again, and not branched, while a round of cuts closes this share of its gap.
_CUT_ROUNDS = 2
_GOOD_GAIN = 0.05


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
        generation = self._generation
        ceiling = self._ceiling
        gain = 0.0
        gap = ceiling.cutoff - node.bound
        solved = generation.converge(node.state, lift)
        # Bounds are poor until the number of routes is held from the side that matters.
        if solved is not None and (sides := self._by_routes(solved)):
            return sides
        for _ in range(_CUT_ROUNDS):
            if solved is None or solved.value >= ceiling.cutoff or (state := generation.with_cuts(solved)) is None:
                break
            former = solved
            solved = generation.converge(state, lift)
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
        return sides or ([solved.state] if ceiling.cutoff - node.bound < _NARROWER_GAP * gap else [])

    def _by_routes(self, solved: Solved) -> list[State]:
        """Unless the least number binds: then the bound does not suffer from a loose greatest one."""
        state = solved.state
        count = solved.weights.sum()
        (fewest, most) = np.abs(solved.state.sets.needs[:2])
        if fewest == most or count < fewest + _WHOLE:
            return []
        middle = min(int(count + _WHOLE), most - 1)
        others = state.sets.needs[2:]
        sides = ([fewest, -middle], [middle + 1, -most])
        return [replace(state, sets=state.sets._replace(needs=np.append(side, others))) for side in sides]

    def _by_set(self, solved: Solved) -> list[State]:
        """The set whose two sides seem to cost most."""
        state = solved.state
        flows = self._master.flows(solved.state.routes, solved.weights)
        sets = _tight_sets(flows)
        entries = ((sets @ flows) * ~sets).sum(axis=1) / 2
        fractions = np.abs(entries - entries.round()) * (entries > 1)
        ranked = np.argsort(-fractions)[: min(_CANDIDATES, (fractions > _LEAST_FRACTION).sum())]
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
    found = [single[tails] | single[heads], single]
    growing = single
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
