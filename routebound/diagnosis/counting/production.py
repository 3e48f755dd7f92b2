"""Why a PRP has no plan: stocks, deliveries or production that cannot keep up, or customers out of reach."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from routebound.checker.audit import period_label, place_label
from routebound.common.arrays import Array
from routebound.common.wording import figure, listing
from routebound.diagnosis.counting.reach import reach_reasons, too_much_work
from routebound.diagnosis.counting.wording import MOST_NAMED, short, some
from routebound.instances.prp import PRP, throughput
from routebound.instances.tolerances import BOUND_SHARE, BOUND_SLACK, TOLERANCE
from routebound.numeric.production import ProductionProblem
from routebound.numeric.routing import RoutingProblem

_LONGEST_WINDOW = 8
_MOST_GROUPS = 20


def production_reasons(instance: PRP) -> Iterator[str]:
    counting = _Counting(instance)
    for test in (counting.overfull, counting.out_of_reach, counting.shortages, counting.long_days):
        reasons = test()
        # Later tests would mostly repeat the first that fails, in other words.
        if (first := next(reasons, None)) is not None:
            yield first
            yield from reasons
            return


class _Counting:
    """Tables of loads have a first column for all products together, and then one for each product."""

    def __init__(self, instance: PRP) -> None:
        self.instance = instance
        self.problem = problem = ProductionProblem.of(instance, rescale=False)
        # By place and product: more than the checker forgives a stock below its least, and above its limit.
        limits = np.where(np.isfinite(instance.stock_limits), instance.stock_limits, 0)
        self.noise = BOUND_SHARE * TOLERANCE * throughput(instance)
        self.limit_noise = self.noise + BOUND_SHARE * TOLERANCE * limits
        # By vehicle type: the places that it may visit, and the loads that it holds.
        self.allowed = np.array([~vehicle.barred for vehicle in problem.fleet])
        self.sizes = np.array([[vehicle.shared_capacity, *vehicle.capacities] for vehicle in problem.fleet])
        # By place: the largest loads that one visit can bring.
        self.per_visit = np.max([np.outer(*pair) for pair in zip(self.allowed, self.sizes, strict=True)], axis=0)
        # Sets of vehicle types: first the whole fleet, then each set that may visit some place.
        self.groups = np.unique(np.column_stack([np.ones(len(self.sizes), bool), self.allowed]).T, axis=0)[::-1]

    def _product(self, product: int) -> str:
        return f"product {self.instance.products[product]!r}"

    def _when(self, first: int, last: int) -> str:
        start, end = (period_label(self.instance, at + 1).removeprefix("period ") for at in (first, last))
        return f"in period {end}" if first == last else f"in periods {start} to {end}"

    def _per_period(self, group: Array) -> Array:
        """The loads that the largest vehicles of these types carry in a period."""
        counts = np.array([vehicle.count for vehicle in self.problem.fleet]) * group
        largest_first = np.argsort(-self.sizes, axis=0)
        taken_so_far = np.minimum(counts[largest_first].cumsum(axis=0), self.problem.vehicles)
        taken = np.diff(taken_so_far, axis=0, prepend=0)
        return np.asarray((np.take_along_axis(self.sizes, largest_first, axis=0) * taken).sum(axis=0))

    def _routing_problem(self) -> RoutingProblem:
        """All customers in one period, with no loads."""
        problem = self.problem
        return problem.period_problem(range(1, problem.nodes), np.zeros((problem.nodes - 1, problem.products)))

    def overfull(self) -> Iterator[str]:
        """Stock limits below what a place must hold, and below what it cannot get rid of."""
        problem = self.problem
        noise = self.limit_noise[:, None]
        too_small = problem.least_stocks > problem.most_stocks + 2 * noise
        for place, product in np.argwhere(too_small.any(axis=1)):
            yield self._limit_too_small(place, int(too_small[place, :, product].argmax()), product)
        # The stocks if nothing is made, the customers get nothing, and yet the plant ships all that it can.
        left = -problem.shortfall
        is_carried = self.per_visit[1:, None, 1:] > 0
        room = np.where(is_carried, (problem.shortfall + problem.most_stocks + noise)[1:].clip(0), 0)
        carried = np.outer(np.arange(1, problem.periods + 1), self._per_period(self.groups[0])[1:]) * BOUND_SLACK
        left[0] -= np.minimum(room.sum(axis=0), carried)
        over = (left > problem.most_stocks + noise) & ~too_small.any(axis=1, keepdims=True)
        for place, product in np.argwhere(over.any(axis=1)):
            period = int(over[place, :, product].argmax())
            yield self._stock_too_large(place, period, product, left[place, period, product])

    def _limit_too_small(self, place: int, period: int, product: int) -> str:
        instance = self.instance
        used = self.problem.demands[place, period, product] * instance.limit_on_delivery
        kept = self.problem.least_stocks[place, period, product]
        needs = [f"{verb} {figure(amount)}" for verb, amount in (("uses", used), ("must keep", kept)) if amount]
        limit = "stock limit on delivery" if used else "stock limit"
        return (
            f"{place_label(instance, place)} {listing(needs)} of {self._product(product)} "
            f"{self._when(period, period)}, "
            f"but its {limit} is {short(used + kept, instance.stock_limits[place, product])}"
        )

    def _stock_too_large(self, place: int, period: int, product: int, left: float) -> str:
        instance = self.instance
        is_on_delivery = instance.limit_on_delivery and place > 0
        verb, when = ("has", "before") if is_on_delivery else ("still has", "after")
        amount = instance.initial_stocks[place, product] if is_on_delivery else left
        return (
            f"{place_label(instance, place)} {verb} {figure(float(f'{amount:.7g}'))} of "
            f"{self._product(product)} {when} {period_label(instance, period + 1)}, "
            f"but its stock limit is {figure(instance.stock_limits[place, product])}"
        )

    def out_of_reach(self) -> Iterator[str]:
        problem = self.problem
        lacking = problem.needed > self.noise[:, None]
        visited = np.flatnonzero(lacking.any(axis=(1, 2)))
        for node, product in np.argwhere(lacking[:, -1] & (self.per_visit[:, 1:] == 0)):
            cause = (
                "no vehicle that may go there carries it"
                if self.allowed[:, node].any()
                else "every vehicle is barred from it"
            )
            yield f"{self._first_lack(node, product)}, but {cause}"
        if problem.route_rules or not problem.network.complete:
            for reason in reach_reasons(self._routing_problem(), visited - 1, on_one_day=False):
                named = (node for node in visited.tolist() if f"customer {problem.names.nodes[node]!r}" in reason)
                lacks = [self._first_lack(node, lacking[node].sum(axis=0).argmax()) for node in islice(named, 1)]
                yield "; ".join([reason, *lacks])

    def _first_lack(self, node: int, product: int) -> str:
        needed = self.problem.needed[node, :, product]
        period = int((needed > self.noise[node, product]).argmax())
        return (
            f"without a delivery, {place_label(self.instance, node)} is short of {self._product(product)} "
            f"by {figure(needed[period])} {self._when(period, period)}"
        )

    def _lacking(self, first: int, last: int) -> tuple[Array, Array]:
        """By place and product, what must arrive in these periods even if they start with the fullest stocks.

        The first array is for messages. The second is for proofs: it is less what the checker forgives.
        """
        problem = self.problem
        before = problem.most_stocks[:, first - 1] if first else problem.initial_stocks
        lacking = problem.demands[:, first : last + 1].sum(axis=1) + problem.least_stocks[:, last] - before
        lacking[0] -= problem.supply[first : last + 1].sum(axis=0)
        sure = lacking - (self.noise + self.limit_noise if first else self.noise)
        lacking[1:] = lacking[1:].clip(0)
        sure[1:] = sure[1:].clip(0)
        return lacking, sure

    def shortages(self) -> Iterator[str]:
        """Windows of periods in which more must be delivered, or made, than can be."""
        for last in range(self.problem.periods):
            for first in sorted({0, *range(max(0, last - _LONGEST_WINDOW + 1), last + 1)}, reverse=True):
                lacking, sure = self._lacking(first, last)
                reasons = [*self._transport(first, last, lacking, sure), *self._output(first, last, lacking, sure)]
                # Later windows would only repeat the first shortage.
                if reasons:
                    yield from reasons
                    return

    def _transport(self, first: int, last: int, lacking: Array, sure: Array) -> Iterator[str]:
        instance = self.instance
        when = self._when(first, last)
        length = last - first + 1
        lacking, sure = (np.column_stack([part[1:].sum(axis=1), part[1:]]) for part in (lacking, sure))

        def goods(by_product: Array, column: int) -> str:
            names = [instance.products[at] for at in ([column - 1] if column else np.flatnonzero(by_product[1:]))]
            return f" of {some('product', names)}" if len(instance.products) > 1 else ""

        beyond = sure > length * self.per_visit[1:] * BOUND_SLACK
        for customer in np.flatnonzero(beyond.any(axis=1)):
            column = int(beyond[customer].argmax())
            needed = lacking[customer, column]
            most = length * self.per_visit[customer + 1, column]
            yield (
                f"customer {instance.customers[customer]!r} must receive {figure(needed)}"
                f"{goods(lacking[customer], column)} {when}, but one vehicle a period brings {short(needed, most)}"
            )
        for group in self.groups[:_MOST_GROUPS]:
            # The customers that no vehicle outside the group may visit.
            confined = ~self.allowed[~group, 1:].any(axis=0)
            most = length * self._per_period(group)
            exceeded = np.flatnonzero(sure[confined].sum(axis=0) > most * BOUND_SLACK)
            if not len(exceeded):
                continue
            column = exceeded[0]
            total = lacking[confined].sum(axis=0)
            if group.all():
                who = "the customers"
                fleet = f"a fleet of {self.problem.vehicles} brings"
            else:
                names = [instance.customers[at] for at in np.flatnonzero(confined & (lacking[:, column] > 0))]
                who = some("customer", names)
                fleet = "the vehicles that may go there bring"
            yield (
                f"{who} must receive {figure(total[column])}{goods(total, column)} {when}, "
                f"but {fleet} {short(total[column], most[column])}"
            )
            return

    def _output(self, first: int, last: int, lacking: Array, sure: Array) -> Iterator[str]:
        problem = self.problem
        when = self._when(first, last)
        to_make = lacking.sum(axis=0).clip(0)
        sure = sure.sum(axis=0).clip(0)
        made = np.flatnonzero(sure)
        setups = problem.setup_times[made].sum()
        available = problem.production_capacity[first : last + 1].sum()
        if sure @ problem.production_times + setups <= available * BOUND_SLACK:
            return
        if available:
            work = to_make @ problem.production_times + setups
            lots = [f"{figure(to_make[at])} of {self._product(at)}" for at in made[:MOST_NAMED]]
            if len(made) > MOST_NAMED:
                lots.append("more")
            for_setups = f", with {figure(setups)} for setups" if setups else ""
            yield (
                f"to make {listing(lots)}{for_setups}, "
                f"the plant needs {figure(work)} of production capacity {when}, but has {short(work, available)}"
            )
            return
        sources = "stock" if self.instance.supply is None else "stock and supply"
        for product in made.tolist():
            kept = problem.least_stocks[0, last, product]
            needed = lacking[1:, product].sum() + kept
            who = "the customers and the plant" if kept else "the customers"
            yield (
                f"{who} need {figure(needed)} of {self._product(product)} "
                f"{when}, but nothing can be made, and the plant's {sources} can give "
                f"{short(needed, needed - to_make[product])}"
            )

    def long_days(self) -> Iterator[str]:
        problem = self.problem
        if problem.timing is None:
            return
        everyone = self._routing_problem()
        tried: set[bytes] = set()
        for period in range(problem.periods):
            due = np.flatnonzero(self._lacking(period, period)[1][1:].any(axis=1))
            if len(due) and due.tobytes() not in tried and len(tried) < _MOST_GROUPS:
                tried.add(due.tobytes())
                for reason in too_much_work(everyone, due):
                    yield f"{len(due)} customers need a delivery {self._when(period, period)}: {reason}"
                    return
