"""Why a PRP has no plan: stocks, deliveries or production that cannot keep up, or customers out of reach."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from routebound.checker.audit import period_label, place_label
from routebound.common.arrays import Array
from routebound.common.wording import figure, listing
from routebound.diagnosis.counting.reach import reach_reasons, too_much_work
from routebound.diagnosis.counting.wording import short, some
from routebound.instances.prp import PRP, throughput
from routebound.instances.tolerances import BOUND_SHARE, BOUND_SLACK, TOLERANCE
from routebound.numeric.production import ProductionProblem

_LONGEST_WINDOW = 8
_MOST_GROUPS = 20


def production_reasons(instance: PRP) -> Iterator[str]:
    counting = _Counting(instance)
    for kind in (counting.overfull, counting.out_of_reach, counting.shortages, counting.long_days):
        # Later kinds would mostly repeat the first in other words.
        if (first := next(reasons := kind(), None)) is not None:
            yield first
            yield from reasons
            return


class _Counting:
    """`noise`, by place and product, is more than the checker forgives a stock."""

    def __init__(self, instance: PRP) -> None:
        self.instance = instance
        self.problem = problem = ProductionProblem.of(instance, rescale=False)
        limits = np.where(np.isfinite(instance.stock_limits), instance.stock_limits, 0)
        self.noise = BOUND_SHARE * TOLERANCE * throughput(instance)
        self.limit_noise = self.noise + BOUND_SHARE * TOLERANCE * limits
        self.allowed = np.array([~kind.barred for kind in problem.fleet])
        # Kinds x (all products together, then each alone).
        self.sizes = np.array([[kind.shared_capacity, *kind.capacities] for kind in problem.fleet])
        self.per_visit = np.max([np.outer(*pair) for pair in zip(self.allowed, self.sizes, strict=True)], axis=0)
        self.groups = np.unique(np.column_stack([np.ones(len(self.sizes), bool), self.allowed]).T, axis=0)[::-1]

    def _product(self, product: int) -> str:
        return f"product {self.instance.products[product]!r}"

    def _when(self, first: int, last: int) -> str:
        start, end = (period_label(self.instance, at + 1).removeprefix("period ") for at in (first, last))
        return f"in period {end}" if first == last else f"in periods {start} to {end}"

    def _per_period(self, kinds: Array) -> Array:
        """What the largest vehicles of these kinds carry in a period: in all, and of each product."""
        counts = [kind.count * int(used) for kind, used in zip(self.problem.fleet, kinds, strict=True)]
        order = np.argsort(-self.sizes, axis=0)
        taken = np.diff(np.minimum(np.array(counts)[order].cumsum(axis=0), self.problem.vehicles), axis=0, prepend=0)
        return np.asarray((np.take_along_axis(self.sizes, order, axis=0) * taken).sum(axis=0))

    def overfull(self) -> Iterator[str]:
        instance, problem, noise = self.instance, self.problem, self.limit_noise[:, None]
        too_small = problem.least_stocks > problem.most_stocks + 2 * noise
        for place, product in np.argwhere(too_small.any(axis=1)):
            period = int(too_small[place, :, product].argmax())
            kept, limit = problem.least_stocks[place, period, product], instance.stock_limits[place, product]
            used = problem.demands[place, period, product] * instance.limit_on_delivery
            needs = [f"uses {figure(used)}"] * bool(used) + [f"must keep {figure(kept)}"] * bool(kept)
            yield (
                f"{place_label(instance, place)} {listing(needs)} of {self._product(product)} "
                f"{self._when(period, period)}, "
                f"but its stock limit{' on delivery' * bool(used)} is {short(used + kept, limit)}"
            )
        left = -problem.shortfall
        room = np.where(
            self.per_visit[1:, None, 1:] > 0, (problem.shortfall + problem.most_stocks + noise)[1:].clip(0), 0
        )
        carried = np.outer(np.arange(1, problem.periods + 1), self._per_period(self.groups[0])[1:]) * BOUND_SLACK
        left[0] -= np.minimum(room.sum(axis=0), carried)
        over = (left > problem.most_stocks + noise) & ~too_small.any(axis=1, keepdims=True)
        for place, product in np.argwhere(over.any(axis=1)):
            period = int(over[place, :, product].argmax())
            early = instance.limit_on_delivery and place
            amount = instance.initial_stocks[place, product] if early else left[place, period, product]
            yield (
                f"{place_label(instance, place)} {'has' if early else 'still has'} {figure(float(f'{amount:.7g}'))} of "
                f"{self._product(product)} {'before' if early else 'after'} {period_label(instance, period + 1)}, "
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
            everyone = problem.period_problem(range(1, problem.nodes), np.zeros((problem.nodes - 1, problem.products)))
            for reason in reach_reasons(everyone, visited - 1, on_one_day=False):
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
        """By place and product, what must come in these periods even after the fullest stocks; and what surely must."""
        problem = self.problem
        before = problem.most_stocks[:, first - 1] if first else problem.initial_stocks
        lacking = problem.demands[:, first : last + 1].sum(axis=1) + problem.least_stocks[:, last] - before
        lacking[0] -= problem.supply[first : last + 1].sum(axis=0)
        sure = lacking - (self.noise + self.limit_noise if first else self.noise)
        lacking[1:], sure[1:] = lacking[1:].clip(0), sure[1:].clip(0)
        return lacking, sure

    def shortages(self) -> Iterator[str]:
        for last in range(self.problem.periods):
            for first in sorted({0, *range(max(0, last - _LONGEST_WINDOW + 1), last + 1)}, reverse=True):
                lacking, sure = self._lacking(first, last)
                reasons = [*self._transport(first, last, lacking, sure), *self._output(first, last, lacking, sure)]
                # Later windows would only repeat the first shortage.
                if reasons:
                    yield from reasons
                    return

    def _transport(self, first: int, last: int, lacking: Array, sure: Array) -> Iterator[str]:
        instance, when, length = self.instance, self._when(first, last), last - first + 1
        lacking, sure = (np.column_stack([part[1:].sum(axis=1), part[1:]]) for part in (lacking, sure))

        def goods(by_product: Array, column: int) -> str:
            names = [instance.products[at] for at in ([column - 1] if column else np.flatnonzero(by_product[1:]))]
            return f" of {some('product', names)}" * (len(instance.products) > 1)

        beyond = sure > length * self.per_visit[1:] * BOUND_SLACK
        for customer in np.flatnonzero(beyond.any(axis=1)):
            column = int(beyond[customer].argmax())
            needed, most = lacking[customer, column], length * self.per_visit[customer + 1, column]
            yield (
                f"customer {instance.customers[customer]!r} must receive {figure(needed)}"
                f"{goods(lacking[customer], column)} {when}, but one vehicle a period brings {short(needed, most)}"
            )
        for kinds in self.groups[:_MOST_GROUPS]:
            members, most = ~self.allowed[~kinds, 1:].any(axis=0), length * self._per_period(kinds)
            for column in np.flatnonzero(sure[members].sum(axis=0) > most * BOUND_SLACK)[:1]:
                total, who, fleet = (
                    lacking[members].sum(axis=0),
                    "the customers",
                    f"a fleet of {self.problem.vehicles} brings",
                )
                if not kinds.all():
                    names = [instance.customers[at] for at in np.flatnonzero(members & (lacking[:, column] > 0))]
                    who = some("customer", names)
                    fleet = "the vehicles that may go there bring"
                yield (
                    f"{who} must receive {figure(total[column])}{goods(total, column)} {when}, "
                    f"but {fleet} {short(total[column], most[column])}"
                )
                return

    def _output(self, first: int, last: int, lacking: Array, sure: Array) -> Iterator[str]:
        instance, problem, when = self.instance, self.problem, self._when(first, last)
        to_make, sure = lacking.sum(axis=0).clip(0), sure.sum(axis=0).clip(0)
        available, made = problem.production_capacity[first : last + 1].sum(), np.flatnonzero(sure)
        setups = problem.setup_times[made].sum()
        if sure @ problem.production_times + setups <= available * BOUND_SLACK:
            return
        for product in made.tolist() if not available else ():
            kept = problem.least_stocks[0, last, product]
            needed, sources = (
                lacking[1:, product].sum() + kept,
                "stock" if instance.supply is None else "stock and supply",
            )
            yield (
                f"the customers{' and the plant' * bool(kept)} need {figure(needed)} of {self._product(product)} "
                f"{when}, but nothing can be made, and the plant's {sources} can give "
                f"{short(needed, needed - to_make[product])}"
            )
        if available:
            work = to_make @ problem.production_times + setups
            lots = [f"{figure(to_make[at])} of {self._product(at)}" for at in made[:5]] + ["more"] * (len(made) > 5)
            yield (
                f"to make {listing(lots)}{f', with {figure(setups)} for setups' * bool(setups)}, "
                f"the plant needs {figure(work)} of production capacity {when}, but has {short(work, available)}"
            )

    def long_days(self) -> Iterator[str]:
        problem = self.problem
        if problem.timing is None:
            return
        everyone = problem.period_problem(range(1, problem.nodes), np.zeros((problem.nodes - 1, problem.products)))
        tried: set[bytes] = set()
        for period in range(problem.periods):
            due = np.flatnonzero(self._lacking(period, period)[1][1:].any(axis=1))
            if len(due) and due.tobytes() not in tried and len(tried) < _MOST_GROUPS:
                tried.add(due.tobytes())
                for reason in too_much_work(everyone, due):
                    yield f"{len(due)} customers need a delivery {self._when(period, period)}: {reason}"
                    return
