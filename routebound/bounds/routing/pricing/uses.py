"""What each visit uses of the resources that pricing holds, in the forms that the labelling and the load table take."""

import numpy as np

from routebound.bounds.routing.cuts.subset_row import make_penalties
from routebound.bounds.routing.pricing.labels import NO_RESOURCE, NO_VISIT, Visits
from routebound.bounds.routing.pricing.load_states import LoadStates, load_states
from routebound.bounds.routing.pricing.loading import NEGLIGIBLE, no_loading
from routebound.bounds.routing.pricing.neighbourhoods import Neighbourhoods
from routebound.bounds.routing.pricing.resources import Held, Resource, Resources
from routebound.common.arrays import Array
from routebound.instances.tolerances import BOUND_SLACK
from routebound.jit import Flags, Flags2

# Of a load table: its states times the nodes.
_MOST_CELLS = 600_000
# In the buckets, no resource counts as less scarce than this share of the lead.
_LEAST_SCARCITY = 0.25


class Uses:
    """`shares` is orders x held loads. `day` and `length` are None unless they are held."""

    def __init__(self, resources: Resources, held: Held) -> None:
        self._problem = resources.problem
        self._resources = resources
        self._held = held
        self._loading = resources.loading if Resource.LAYOUT in held else no_loading()
        self.day = resources.day if Resource.WINDOWS in held else None
        self.length = resources.length(held) if Resource.LENGTH in held else None
        self.has_whole_days = Resource.DAYS in held
        self._spans = [span for span in (self.day and self.day.span, self.length) if span is not None]
        self.shares = self._held_shares()
        self._has_load_at_each_stop = self._is_used_by_all(self.shares.sum(axis=1))

    def _is_used_by_all(self, by_order: Array) -> bool:
        return bool(by_order[~self._resources.is_out].min(initial=1) >= NEGLIGIBLE)

    def _held_shares(self) -> Array:
        """The summed load comes last, if the others would leave some order without a share."""
        resources = self._resources
        if Resource.LOADS not in self._held:
            return resources.summed[:, None][:, : Resource.SUMMED_LOAD in self._held]
        shares = resources.shares
        # Paths meet at half of the scarcest load. With splitting, most orders have no share of that.
        needed = shares[:, np.argmax(shares.sum(axis=0))] if self._problem.splits else shares.sum(axis=1)
        return shares if self._is_used_by_all(needed) else np.column_stack([shares, resources.summed])

    def load_states(self, covers: Flags2, is_barred: Flags) -> LoadStates | None:
        """If only loads are held, and they make a small enough table."""
        if self._spans:
            return None
        # Beside the loads themselves, the summed load would only multiply their states.
        shares = self._resources.shares if Resource.LOADS in self._held else self.shares
        most_states = _MOST_CELLS // len(self._problem.network)
        sizes = covers @ self.size_by_order
        return load_states(covers @ shares, sizes, is_barred, self._loading, most_states)

    def of_visits(self, covers: Flags2, neighbourhoods: Neighbourhoods) -> Visits:
        """`covers` is visits x orders. With whole days, a reload is one more visit."""
        problem = self._problem
        loads = self.shares.shape[1]
        nodes = problem.order_nodes[covers.argmax(axis=1)]
        uses = np.column_stack([covers @ self.shares, *(span.stops[nodes] for span in self._spans)])
        rated = loads if self._has_load_at_each_stop else loads + len(self._spans)
        if self.has_whole_days:
            nodes = np.append(nodes, 0)
            uses = np.vstack([uses, np.append(np.zeros(loads), [span.reload for span in self._spans])])
        scarcity = self._scarcity()
        most = scarcity.max()
        return Visits(
            node=nodes,
            uses=uses,
            prize=np.zeros(len(nodes)),
            penalties=make_penalties([], np.zeros(0), covers, len(problem.network))[0],
            scales=most / np.maximum(scarcity, _LEAST_SCARCITY * most) if most else scarcity,
            neighbourhoods=neighbourhoods,
            loading=self._loading,
            loads=loads,
            rated=0 if self.has_whole_days else rated,
            reload=len(covers) if self.has_whole_days else NO_VISIT,
            clock=NO_RESOURCE if self.day is None else loads,
            timed=self.length is not None,
            lead=int(np.argmax(scarcity)),
            limit=BOUND_SLACK,
        )

    def _scarcity(self) -> Array:
        """By resource, about how many routes it alone would call for. The greatest leads."""
        loads = self.shares.shape[1]
        scarcity = np.append(self.shares.sum(axis=0), [span.routes_needed(self._problem) for span in self._spans])
        if Resource.LOADS in self._held and loads > self._resources.shares.shape[1]:
            scarcity[loads - 1] = 1.001 * scarcity[:loads].max()
        if self.has_whole_days:
            # A load starts afresh with each trip, so it cannot tell where the halves of a day meet.
            scarcity[loads:] = np.maximum(scarcity[loads:], 1)
            scarcity[:loads] = 0.999 * scarcity[loads:].max()
        if self.day is not None and self._resources.has_narrow_windows:
            scarcity[loads] = max(1.01 * scarcity.max(), 1)
        return scarcity

    @property
    def size_by_order(self) -> Array:
        """What each order adds to the size of its route."""
        return np.asarray(self.shares.sum(axis=1))

    def most_size_by_time(self, routes: float, ceiling: float) -> float:
        """What the clock and the length add to the sizes of a plan's routes, if it costs less than the ceiling."""
        problem = self._problem
        if self._has_load_at_each_stop:
            return 0.0
        most = routes * len(self._spans) * BOUND_SLACK
        if problem.rules or not self._spans:
            return most
        # No plan has more stops than orders, or travels further than it costs.
        return min(most, (problem.orders * problem.service_time + ceiling) / problem.route_limit)
