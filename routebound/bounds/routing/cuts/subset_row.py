"""Subset-row cuts (Jepsen et al. 2008): one route at most can have two of any three orders.

In column generation a cut has a limited memory (Pecin et al. 2017): a route counts only if it stays among
the cut's nodes between the two orders. That keeps the labelling quick.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.routing.route_table import RouteTable
from routebound.common.arrays import Array
from routebound.jit import Flags, Flags2, Floats, Floats2, Ints, Ints2, Record, flags, inline, ints, jit
from routebound.jit.lanes import lowest_bit
from routebound.numeric.routing import RoutingProblem

WORDS = 5
MOST_SUBSET_ROWS = 64 * WORDS
_VIOLATED = 0.05
# In one round.
_CUTS_AN_ORDER = 3


class SubsetRow(NamedTuple):
    orders: tuple[int, ...]
    memory: Flags


@jit
def _find_subset_rows(shares: Floats2, together: Floats2, weights: Floats, subset_rows: Ints2, excess: Floats) -> None:
    """For each order, the three with it that routes cover twice or more with the most weight."""
    for a in range(len(together)):
        for b in range(a + 1, len(together)):
            for c in range(b + 1, len(together)):
                covered = together[a, b] + together[a, c] + together[b, c]
                if covered - 1 <= min(excess[a], excess[b], excess[c]):
                    continue
                for route in range(len(weights)):
                    covered -= 2 * weights[route] * shares[a, route] * shares[b, route] * shares[c, route]
                for member in (a, b, c):
                    if covered - 1 > excess[member]:
                        excess[member] = covered - 1
                        subset_rows[member, 0], subset_rows[member, 1], subset_rows[member, 2] = a, b, c
                        break


def violated_subset_rows(orders: int, used: RouteTable, weights: Array) -> Ints2:
    """The most violated first."""
    shares = np.minimum(used.incidence(orders).toarray(order="C"), 1)
    subset_rows = ints(orders, 3)
    excess = np.full(orders, _VIOLATED)
    _find_subset_rows(shares, (shares * weights) @ shares.T, weights, subset_rows, excess)
    return subset_rows[np.argsort(-excess, kind="stable")[: (excess > _VIOLATED).sum()]]


def order_sets(subset_rows: Any, orders: int) -> Any:
    """Subset rows x orders."""
    members = np.asarray(subset_rows, dtype=np.intp).ravel()
    return sparse.csr_array(
        (np.ones(len(members)), members, np.arange(0, len(members) + 1, 3)), (len(subset_rows), orders)
    )


def separate_subset_rows(
    problem: RoutingProblem, used: RouteTable, weights: Array, known: list[SubsetRow], most: int
) -> list[SubsetRow]:
    """Each with just the memory that these routes need to count, and what it had before."""
    memories = dict(known)
    found = list[SubsetRow]()
    turns = ints(problem.orders)
    for members in violated_subset_rows(problem.orders, used, weights):
        # Cuts that are spread over the orders lift the bound more than many in one place.
        if len(found) >= most or turns[members].max() >= _CUTS_AN_ORDER:
            continue
        turns[members] += 1
        orders = tuple(members.tolist())
        memory = memories.get(orders, flags(len(problem.network))).copy()
        memory[problem.order_nodes[members]] = True
        places = np.flatnonzero(np.isin(used.orders, members))
        routes = np.searchsorted(used.starts, places, side="right")
        for route in np.unique(routes[1:][routes[1:] == routes[:-1]]):
            own = places[routes == route]
            closest = np.diff(own).argmin()
            memory[problem.order_nodes[used.orders[own[closest] : own[closest + 1]]]] = True
        found.append(SubsetRow(orders, memory))
    return found


@jit
def _count_pairs(members: Flags2, remembered: Flags2, starts: Ints, orders: Ints, counts: Ints2) -> None:
    for subset_row in range(len(members)):
        for route in range(len(starts) - 1):
            odd = False
            for order in orders[starts[route] : starts[route + 1]]:
                counts[subset_row, route] += odd and members[subset_row, order]
                odd = remembered[subset_row, order] and odd != members[subset_row, order]


def pair_counts(problem: RoutingProblem, subset_rows: list[SubsetRow], table: RouteTable) -> Ints2:
    """Subset rows x routes."""
    counts = ints(len(subset_rows), len(table))
    if subset_rows:
        members = order_sets([subset_row.orders for subset_row in subset_rows], problem.orders).toarray() > 0
        remembered = np.array([subset_row.memory[problem.order_nodes] for subset_row in subset_rows])
        _count_pairs(members, remembered, table.starts, table.orders, counts)
    return counts


class SubsetRowPenalties(Record):
    """The cuts' duals, as penalties on a path. It has a bit for each cut with an odd number of orders met.

    `toggled` (visit x word) has the bits that a visit flips, and `kept` (node x word) those that outlast a node.
    """

    price: Floats
    toggled: Ints2
    kept: Ints2


def _packed(bits: Any) -> Ints2:
    padded = np.pad(bits, ((0, 0), (0, -bits.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view("<i8")


def make_penalties(
    subset_rows: list[SubsetRow], prices: Array, covers: Flags2, nodes: int
) -> tuple[SubsetRowPenalties, Array]:
    """Also what each visit pays for the pairs that it has by itself."""
    members = np.array([subset_row.orders for subset_row in subset_rows], dtype=np.intp).reshape(-1, 3)
    counts = covers[:, members].sum(axis=2)
    memories = np.array([subset_row.memory for subset_row in subset_rows], dtype=bool).reshape(-1, nodes)
    return SubsetRowPenalties(price=prices, toggled=_packed(counts % 2), kept=_packed(memories.T)), counts // 2 @ prices


@inline
def penalty_of(penalties: SubsetRowPenalties, odd: Ints, other: Ints, flip: int) -> float:
    """The price of the cuts with a bit in both; or, if `flip` is -1, in the first alone."""
    total = 0.0
    for word in range(penalties.kept.shape[1]):
        bits = odd[word] & (other[word] ^ flip)
        while bits:
            total += penalties.price[64 * word + lowest_bit(bits)]
            bits &= bits - 1
    return total


@inline
def pay_penalties(penalties: SubsetRowPenalties, before: Ints, visit: int, node: int, after: Ints) -> float:
    """Write a path's bits after a visit, and say what it pays there."""
    for word in range(penalties.kept.shape[1]):
        after[word] = before[word] & penalties.kept[node, word] ^ penalties.toggled[visit, word]
    return penalty_of(penalties, before, penalties.toggled[visit], 0)


KERNELS = (_find_subset_rows, _count_pairs)
