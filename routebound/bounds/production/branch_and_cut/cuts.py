"""The inequalities that a solution of the LP may break. A set is "entered" by half the edges that leave it."""

from typing import Any

import numpy as np
from scipy import sparse

from routebound.bounds.production.branch_and_cut.deliveries import Deliveries
from routebound.bounds.production.branch_and_cut.rows import Cuts
from routebound.bounds.production.branch_and_cut.sets import LEAST_REST, cut_off_sets, short_sets
from routebound.common.arrays import Array

_LONGEST_WINDOW = 6
_SEEDS = 15
_MOST_CELLS = 20_000_000
_LEAST_ROUNDING_VIOLATION = 0.02
_FEWEST_ROUNDING_CUTS = 10
_NODES_PER_ROUNDING_CUT = 3
# A violation counts relative to the coefficient of the setup, or to this if that is smaller.
_LEAST_SCALE = 0.1
# A slice counts for a window if a share comes in it that is drawn from here.
_MOSTLY = (0.6, 1.0)


class Separator:
    def __init__(self, deliveries: Deliveries, seed: int) -> None:
        self._deliveries = deliveries
        self._rng = np.random.default_rng(seed)
        (periods, nodes) = deliveries.visit.shape
        slices = deliveries.slices
        first, last = np.triu_indices(periods)
        windows = (first[:, None] <= np.arange(periods)) & (np.arange(periods) <= last[:, None])
        self._windows = windows[(first == 0) | (last - first < _LONGEST_WINDOW)]
        self._visit_of_share = deliveries.visit[deliveries.period, deliveries.node]
        self._drops = deliveries.drops[:, deliveries.share]
        everyone = sparse.eye_array(nodes, format="csr")
        self._node_of_share = everyone[deliveries.node]
        self._sizes = sparse.csr_array(everyone[slices.node].T * slices.size)

    def __call__(self, values: Array, flows: Array, least: float) -> Cuts | None:
        """Some that are broken by `least` or more. For a whole solution, None means that it keeps all."""
        deliveries = self._deliveries
        flows = (flows + flows.transpose(0, 2, 1)) / 2
        shares = np.zeros((len(deliveries.slices.size), len(flows)))
        shares[deliveries.slice, deliveries.period] = values[deliveries.share]
        parts = (
            self._only_on_visits(values, least),
            self._stock_or_setup(values, shares, least),
            self._connected(values, flows, least),
            self._whole_trips(flows, shares, max(least, _LEAST_ROUNDING_VIOLATION)),
        )
        found = [part for part in parts if part is not None]
        return Cuts.join(found) if found else None

    def _only_on_visits(self, values: Array, least: float) -> Cuts | None:
        share = self._deliveries.share
        visit = self._visit_of_share
        if not len(broken := np.flatnonzero(values[share] - values[visit] > least)):
            return None
        columns = np.column_stack([visit[broken], share[broken]]).ravel()
        rows = (np.tile([1.0, -1.0], len(broken)), columns, np.arange(0, len(columns) + 1, 2))
        return Cuts.without_edges(sparse.csr_array(rows, (len(broken), len(values))), 0, *self._deliveries.visit.shape)

    def _stock_or_setup(self, values: Array, shares: Array, least: float) -> Cuts | None:
        """What slices take from some period on, before the next setup, was in stock or comes with the supply."""
        deliveries = self._deliveries
        rows = []
        lower = []
        plant = deliveries.plant
        slices = deliveries.slices
        program = deliveries.program
        setups = values[plant.setup]
        periods = np.arange(len(plant.setup))
        for first, product in np.argwhere((program.upper[plant.setup] > 0) & (setups < 1 - least)):
            own = np.flatnonzero(slices.product == product)
            early = (shares[own, first:] - setups[first:, product]).cumsum(axis=1)
            last = np.full(len(slices.size), -1)
            row = np.zeros(len(values))
            last[own] = np.where(early.max(axis=1) > least, first + early.argmax(axis=1), -1)
            counted = (first <= periods) & (periods <= last[:, None])
            row[deliveries.share] = -deliveries.size * counted[deliveries.slice, deliveries.period]
            row[plant.setup[:, product]] = slices.size @ counted
            free = plant.arrivals[counted.any(axis=0), product].sum()
            if first:
                row[plant.stock[first - 1, product]] = 1
                free -= program.lower[plant.stock[first - 1, product]]
            if counted.any() and row @ values + free < -least * max(row[plant.setup[first, product]], _LEAST_SCALE):
                rows.append(row)
                lower.append(-free)
        return Cuts.without_edges(np.array(rows), np.array(lower), *deliveries.visit.shape) if rows else None

    def _connected(self, values: Array, flows: Array, least: float) -> Cuts | None:
        """A set is entered as often as any of its customers is visited, and as often as its load takes.

        That load includes the slices of the stops just before and after it, as in a multistar inequality: a slice
        rides along an edge unless it misses its customer's visit.
        """
        deliveries = self._deliveries
        visit = self._deliveries.visit
        missed = 2 * np.maximum(values[self._visit_of_share] - values[deliveries.share], 0)
        riding = np.maximum(2 * flows[deliveries.period, deliveries.node] - missed[:, None], 0)
        room = np.maximum(flows - (self._drops @ riding).reshape(flows.shape).transpose(0, 2, 1), 0)
        loads = (deliveries.drops @ values).reshape(visit.shape)
        members, period, customer = cut_off_sets(flows, room, loads, least, self._rng)
        if not len(period):
            return None
        kept = np.sort(self._rng.permutation(len(period))[: _MOST_CELLS // len(values)])
        members = members[kept]
        period = period[kept]
        customer = customer[kept]
        rows = np.zeros((len(period), len(values)))
        loaded = np.flatnonzero(customer == 0)
        rows[np.arange(len(period)), visit[period, customer]] = -1.0 * (customer > 0)
        inside = members[loaded]
        then = period[loaded, None] == deliveries.period
        ties = 2 * _flows_from(inside, period[loaded], flows) * ~inside
        next_door = deliveries.size * (then & (ties[:, deliveries.node] > missed + least))
        rows[loaded[:, None], deliveries.share] = -deliveries.size * (then & inside[:, deliveries.node]) - 2 * next_door
        beside = np.zeros(members.shape)
        beside[loaded] = next_door @ self._node_of_share
        return self._entered(members, np.eye(len(visit), dtype=bool)[period], rows, np.zeros(len(period)), beside)

    def _whole_trips(self, flows: Array, shares: Array, least: float) -> Cuts | None:
        """Slices that mostly come in a window of periods take whole trips in it, by mixed-integer rounding."""
        deliveries = self._deliveries
        windows = self._windows
        within = shares @ windows.T
        flows = np.tensordot(windows, flows, 1)
        counted = within > self._rng.uniform(*_MOSTLY)
        loads = (self._sizes @ counted).T
        deferrable = (self._sizes @ (counted * (1 - within))).T
        members, window = short_sets(flows, loads, deferrable, least, _SEEDS, self._rng)
        if not len(window):
            return None
        load = (members * loads[window]).sum(axis=1)
        trips = np.ceil(load - LEAST_REST)
        rest = np.minimum(load - trips + 1, 1)
        entries = (_flows_from(members, window, flows) * ~members).sum(axis=1)
        violation = trips - (members * deferrable[window]).sum(axis=1) / rest - entries
        width = windows[window].sum(axis=1) * members.sum(axis=1)
        chosen = np.argsort(-violation / width**0.5)[
            : _FEWEST_ROUNDING_CUTS + members.shape[1] // _NODES_PER_ROUNDING_CUT
        ]
        members = members[chosen]
        window = window[chosen]
        trips = trips[chosen]
        rest = rest[chosen]
        # What does not come in the window comes outside it, or is surplus, which need not come at all.
        sizes = members[:, deliveries.slices.node] * counted.T[window] * deliveries.slices.size / rest[:, None]
        is_surplus = deliveries.slices.due == windows.shape[1]
        rows = np.zeros((len(window), len(deliveries.program.costs)))
        inside = windows[window][:, deliveries.period]
        rows[:, deliveries.share] = sizes[:, deliveries.slice] * (1.0 - inside - is_surplus[deliveries.slice])
        return self._entered(members, windows[window], rows, trips - sizes @ is_surplus)

    def _entered(self, members: Any, periods: Any, rows: Array, lower: Array, beside: Any = 0) -> Cuts:
        """Adds to each row how often its set is entered: its visits less its edges, or the same of all other nodes.

        `beside` is taken off for each edge from the set to a node, and added twice for that node's visit.
        """
        is_large = (2 * members.sum(axis=1) > members.shape[1])[:, None]
        members = members ^ is_large
        rows[:, self._deliveries.visit] += periods[:, :, None] * (members + 2 * beside * ~is_large)[:, None]
        return Cuts(sparse.csr_array(rows), lower, periods, members, members / 2 + np.where(is_large, -beside, beside))


def _flows_from(members: Any, graph: Any, flows: Array) -> Array:
    """Set x node, for each set in its own graph."""
    ties = np.zeros(members.shape)
    for each in np.unique(graph):
        ties[graph == each] = members[graph == each] @ flows[each]
    return ties
