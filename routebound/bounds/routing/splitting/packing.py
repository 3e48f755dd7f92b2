"""Which orders a route should drop at its stops: one small knapsack for each compartment.

Only the bonus for a whole stop, which drops all that its customer wants, ties the compartments together.
Sets of stops are bits, by their place on the route.
"""

import numpy as np

from routebound.jit import Floats, Floats2, Ints, Ints2, Record, inline, ints, jit
from routebound.jit.sorting import sort_by

MOST_STOPS = 60


class Packer(Record):
    """`shares` of a compartment and `prizes` are node x product, and `bonus` is by node.

    `left` and `best_left` have for each product the stops whose order is left to another route.
    The search gives up when `effort` runs out.
    """

    shares: Floats2
    prizes: Floats2
    bonus: Floats
    left: Ints
    best_left: Ints
    excess: Floats
    stake: Floats
    rate: Floats
    ranked: Ints
    trials: Ints2
    effort: int = 0


def new_packer(shares: Floats2) -> Packer:
    nodes, products = shares.shape
    return Packer(
        shares=shares,
        prizes=np.zeros((nodes, products)),
        bonus=np.zeros(nodes),
        left=ints(products),
        best_left=ints(products),
        excess=np.zeros(products),
        stake=np.zeros(MOST_STOPS),
        rate=np.zeros(MOST_STOPS),
        ranked=ints(MOST_STOPS),
        trials=ints(MOST_STOPS + 2, 2),
    )


@inline
def _unload(packer: Packer, nodes: Ints, product: int, whole: int, paid: int, most: float) -> float:
    """The least to give up so that the compartment holds the rest, or `most`. By branch and bound."""
    ranked = packer.ranked
    rate = packer.rate
    count = 0
    for place, node in enumerate(nodes):
        if packer.shares[node, product] > 0 and not whole >> place & 1:
            loss = packer.prizes[node, product] + packer.stake[place] * (~paid >> place & 1)
            ranked[count] = place
            rate[place] = loss / packer.shares[node, product]
            count = count + 1
    sort_by(ranked, count, rate)
    excess = packer.excess[product]
    lost = 0.0
    left = 0
    rank = 0
    while packer.effort > 0:
        while rank < count and excess > 0 and lost + excess * rate[ranked[rank]] < most:
            share = packer.shares[nodes[ranked[rank]], product]
            lost = lost + share * rate[ranked[rank]]
            excess = excess - share
            left = left | 1 << ranked[rank]
            rank += 1
        if excess <= 0 and lost < most:
            most = lost
            packer.left[product] = left
        if not left:
            break
        # Back to the last order that was left, and keep it instead.
        while not left >> ranked[rank - 1] & 1:
            rank -= 1
        place = ranked[rank - 1]
        packer.effort = packer.effort - 1
        share = packer.shares[nodes[place], product]
        lost = lost - share * rate[place]
        excess = excess + share
        left = left ^ 1 << place
    return most


@inline
def _weigh(packer: Packer, nodes: Ints) -> None:
    """A stop's bonus is staked in equal parts on its orders in overloaded compartments."""
    for product in range(len(packer.excess)):
        packer.excess[product] = -1.0
        packer.left[product] = 0
        for node in nodes:
            packer.excess[product] += packer.shares[node, product]
    for place, node in enumerate(nodes):
        parts = 0
        for product in range(len(packer.excess)):
            parts += packer.excess[product] > 0 and packer.shares[node, product] > 0
        packer.stake[place] = packer.bonus[node] / max(parts, 1)


@jit
def least_loss(packer: Packer, nodes: Ints, most: float) -> float:
    """The least of their prizes and bonuses that these stops must give up, or `most` if it is no less.

    It branches on a stop that leaves an order and still has part of its bonus: either it is whole, or it pays.
    """
    _weigh(packer, nodes)
    trials = packer.trials
    count = 1
    trials[0, 0] = trials[0, 1] = 0
    while count and packer.effort > 0:
        count -= 1
        whole = trials[count, 0]
        paid = trials[count, 1]
        lost = 0.0
        for place, node in enumerate(nodes):
            lost += packer.bonus[node] * (paid >> place & 1)
        for product in range(len(packer.left)):
            if lost < most and packer.excess[product] > 0:
                loss = _unload(packer, nodes, product, whole, paid, most - lost)
                lost = lost + loss if loss < most - lost else most
        if lost >= most:
            continue
        chosen = 0
        most_owed = 1e-12
        for place, node in enumerate(nodes):
            parts = 0
            for left in packer.left:
                parts += (left & ~paid) >> place & 1
            owed = packer.bonus[node] - parts * packer.stake[place] if parts else 0.0
            lost += owed
            if owed > most_owed:
                chosen = 1 << place
                most_owed = owed
        if lost < most:
            most = lost
            for product in range(len(packer.left)):
                packer.best_left[product] = packer.left[product]
        if chosen:
            trials[count, 0] = whole | chosen
            trials[count, 1] = paid
            trials[count + 1, 0] = whole
            trials[count + 1, 1] = paid | chosen
            count = count + 2
    return most
