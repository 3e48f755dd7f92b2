"""Each customer's cheapest calendar for each product, by dynamic programming over the slices delivered so far.

The costs of a drop are concave, so some best calendar delivers whole slices.
"""

import numpy as np

from routebound.bounds.production.slices import Slices
from routebound.common.arrays import Array
from routebound.jit import Floats, Floats2, Ints, Ints2, Record, ints, jit


class _Chains(Record):
    """Chain c has the slices from `starts[c]` on, of which the first `required[c]` must come. It has its own rates.

    `costs` is slice x period, and infinite outside a slice's window. The results are each chain's `value`, and `when`
    each slice comes; past the last period means never.
    """

    starts: Ints
    required: Ints
    breakpoints: Floats2
    rates: Floats2
    sizes: Floats
    costs: Floats2
    least: Floats
    before: Ints2
    value: Floats
    when: Ints


@jit
def _deliver(chains: _Chains, chain: int, period: int) -> None:
    """`least` is by the number of slices delivered, and `before` has that number a period earlier."""
    start = chains.starts[chain]
    least = chains.least
    for taken in range(chains.starts[chain + 1] - start, -1, -1):
        chains.before[period, taken] = taken
        first = taken
        drop = 0.0
        cost = 0.0
        while first > 0 and chains.costs[start + first - 1, period] < np.inf:
            first -= 1
            drop = drop + chains.sizes[start + first]
            cost = cost + chains.costs[start + first, period]
            total = least[first] + cost
            for at in range(chains.breakpoints.shape[1]):
                total += chains.rates[chain, at] * min(drop, chains.breakpoints[chain, at])
            if total < least[taken]:
                least[taken] = total
                chains.before[period, taken] = first


@jit
def _plan_all(chains: _Chains) -> None:
    periods = chains.costs.shape[1]
    least = chains.least
    for chain in range(len(chains.value)):
        start = chains.starts[chain]
        count = chains.starts[chain + 1] - chains.starts[chain]
        for taken in range(count + 1):
            least[taken] = np.inf if taken else 0.0
        for period in range(periods):
            _deliver(chains, chain, period)
        taken = chains.required[chain]
        for more in range(taken, count + 1):
            taken = more if least[more] < least[taken] else taken
        chains.value[chain] = least[taken]
        for at in range(taken, count):
            chains.when[start + at] = periods
        for period in range(periods - 1, -1, -1):
            for at in range(chains.before[period, taken], taken):
                chains.when[start + at] = period
            taken = chains.before[period, taken]


class Calendars:
    """A chain is one product at one customer. Chains share their customer's breakpoints by their sizes."""

    def __init__(self, slices: Slices, breakpoints: Array) -> None:
        self._slices = slices
        self._shape = breakpoints.shape
        periods = slices.costs.shape[1]
        self.slivers = slices.slivers
        is_first = np.diff(slices.node, prepend=0) + abs(np.diff(slices.product, prepend=0)) > 0
        self._chain = is_first.cumsum() - 1
        starts = np.append(np.flatnonzero(is_first), len(is_first))
        self.node = slices.node[is_first]
        self.product = slices.product[is_first]
        shares = np.bincount(self._chain, slices.size) / np.bincount(slices.node, slices.size)[self.node]
        self._chains = _Chains(
            starts=starts,
            required=np.bincount(self._chain, slices.due < periods),
            breakpoints=breakpoints[self.node] * shares[:, None],
            rates=np.zeros_like(breakpoints[self.node]),
            sizes=slices.size,
            costs=slices.costs.copy(),
            least=np.zeros(np.diff(starts).max() + 1),
            before=ints(periods, np.diff(starts).max() + 1),
            value=np.zeros(len(shares)),
            when=ints(len(is_first)),
        )

    def _solve(self, costs: Array, rates: Array) -> float:
        self._chains.costs[:] = costs
        self._chains.rates[:] = rates[self.node]
        _plan_all(self._chains)
        return float(self._chains.value.sum())

    def least_travel(self, rates: Array) -> float:
        return self._solve(np.where(self._slices.costs < np.inf, 0, np.inf), rates)

    def plan(self, duals: Array, rates: Array) -> Array:
        """Each chain's least cost, if shipments earn these duals by period and product, and drops pay these rates."""
        slices = self._slices
        self._solve(slices.costs - slices.size[:, None] * duals.T[slices.product], rates)
        return self._chains.value

    def drops(self) -> Array:
        """Chain x period, in the last calendars."""
        drops = np.zeros((len(self.node), self._slices.costs.shape[1] + 1))
        np.add.at(drops, (self._chain, self._chains.when), self._slices.size)
        return drops[:, :-1]

    def below(self) -> Array:
        """Node x breakpoint: how much of those drops lies below it."""
        below = np.zeros(self._shape)
        np.add.at(below, self.node, np.minimum(self.drops()[:, :, None], self._chains.breakpoints[:, None]).sum(axis=1))
        return below
