"""Plots of a result. Each returns a matplotlib figure, and draws on `ax` if one is given."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from routebound.checker import Check, RouteFacts, check
from routebound.common.arrays import Array
from routebound.errors import InputError
from routebound.instances.base import Instance
from routebound.instances.lrp import LRP
from routebound.instances.plan import Plan
from routebound.instances.prp import PRP
from routebound.reports import tables
from routebound.reports.cells import counted
from routebound.reports.drawing import colour, east_shrinkage, positions
from routebound.reports.figures import PlainFigure, literal, new_axes
from routebound.reports.fonts import cover_all_letters
from routebound.reports.outcome import period_title, split_customers
from routebound.result import Result

__all__ = ["depots", "loads", "production", "progress", "routes", "stocks"]

_MOST_LABELS = 40
_MOST_LEGEND_ENTRIES = 12
_MOST_ROUTES_UNCROWDED = 12


def _checked(instance: Instance, result: Result | Plan | Check) -> Check:
    plan = result.plan if isinstance(result, Result) else result
    if plan is None:
        raise InputError("this result holds no plan")
    return plan if isinstance(plan, Check) else check(instance, plan)


def _titled(ax: Any, title: str) -> Figure:
    ax.set_title(title, loc="left", size=11)
    cover_all_letters(ax)
    return ax.figure


def _legend(ax: Any, handles: Sequence[Any], names: Sequence[str]) -> None:
    if 1 < len(names) <= _MOST_LEGEND_ENTRIES:
        ax.legend(handles, [literal(name) for name in names], frameon=False, loc="upper left", bbox_to_anchor=(1, 1))


def routes(instance: Instance, result: Result | Plan | Check, *, period: int | None = None, ax: Any = None) -> Figure:
    """The map. For the PRP it shows one `period`, counted from 1, or else all side by side."""
    checked = _checked(instance, result)
    if isinstance(instance, PRP) and period is None:
        return _all_periods(instance, checked)
    ax = new_axes(ax, (7.5, 6.5))
    points = positions(instance)
    origins = len(instance.origins)
    driven = [route for route in checked.routes if route.period == period]
    scale = float(np.clip(12 / np.sqrt(len(points)), 0.25, 1.3))
    colours = [colour(route.number) for route in driven]
    # On a crowded map, the ways from and to the depot would hide everything else.
    faint = 1 if len(driven) <= _MOST_ROUTES_UNCROWDED else 0.3
    ends = [points[list(leg)] for route in driven for leg in (route.nodes[:2], route.nodes[-2:])]
    ax.add_collection(LineCollection(ends, colors=np.repeat(colours, 2).tolist(), linewidths=1.3 * scale, alpha=faint))
    ax.add_collection(
        LineCollection([points[list(route.nodes[1:-1])] for route in driven], colors=colours, linewidths=1.5 * scale)
    )
    served = np.isin(np.arange(len(points)), [node for route in driven for node in route.nodes])
    ax.scatter(
        *points[origins:].T, s=16 * scale**2, c=np.where(served[origins:], "#333333", "#c8c8c8"), linewidths=0, zorder=3
    )
    ax.scatter(
        *points[:origins].T,
        s=70,
        marker="s",
        c=np.where(served[:origins], "#c0202a", "white"),
        edgecolors="#333333",
        zorder=4,
    )
    names = [*instance.origins, *instance.customers]
    for node in range(len(names)) if len(names) <= _MOST_LABELS else np.flatnonzero(served[:origins])[:_MOST_LABELS]:
        weight = "bold" if node < origins else "normal"
        ax.annotate(
            literal(names[node]), points[node], (4, 4), textcoords="offset points", size=7.5, weight=weight, zorder=5
        )
    ax.margins(0.07)
    ax.set_aspect(1 / east_shrinkage(instance), adjustable="datalim")
    _mark_routes(ax, driven, points)
    _mark_customers(ax, instance, checked, points[origins:], scale)
    if instance.geographic and points[:, 0].max() > 180:
        ax.xaxis.set_major_formatter(FuncFormatter(lambda east, _: f"{(east + 180) % 360 - 180:.7g}"))
    ax.tick_params(labelsize=8, colors="#666666")
    if instance.coordinates is None:
        ax.set(xticks=[], yticks=[], xlabel="schematic: laid out from the distances")
    day = "" if period is None else f"{literal(period_title(instance, period))}: "
    return _titled(ax, day + counted(len(driven), "route"))


def _mark_routes(ax: Any, driven: Sequence[RouteFacts], points: Array) -> None:
    """An arrow for its direction, and its number, on each route's longest leg between customers."""
    if len(driven) > _MOST_LABELS:
        return
    for route in driven:
        way = points[list(route.nodes[1:-1] if len(route.nodes) > 3 else route.nodes[:2])]
        steps = np.diff(way, axis=0)
        at = np.linalg.norm(steps, axis=1).argmax()
        shade = colour(route.number)
        arrow = {"arrowstyle": "-|>", "color": shade, "shrinkA": 0, "shrinkB": 0}
        ax.annotate("", way[at] + 0.8 * steps[at], way[at] + 0.79 * steps[at], arrowprops=arrow)
        box = {"boxstyle": "round,pad=0.2", "color": shade}
        ax.text(*way[at] + 0.4 * steps[at], route.number, color="white", size=7, ha="center", va="center", bbox=box)


def _mark_customers(ax: Any, instance: Instance, checked: Check, points: Array, scale: float) -> None:
    marks = {
        "split between routes": (set(split_customers(checked)), {"marker": "D", "c": "white", "edgecolors": "#333333"}),
        "left out": (set(checked.unserved), {"marker": "x", "c": "#c0202a"}),
    }
    for label, (names, style) in marks.items():
        if names:
            chosen = [name in names for name in instance.customers]
            ax.scatter(*points[chosen].T, s=8 + 20 * scale**2, zorder=3.5, label=label, **style)
            ax.legend(fontsize=8, loc="lower right")


def _all_periods(instance: PRP, checked: Check) -> Figure:
    columns = min(3, instance.periods)
    rows = math.ceil(instance.periods / columns)
    figure = PlainFigure(figsize=(4.5 * columns, 4.2 * rows), layout="constrained")
    for period in range(1, instance.periods + 1):
        routes(instance, checked, period=period, ax=figure.add_subplot(rows, columns, period))
    return figure


def _bars(ax: Any, series: Array, names: Sequence[str], *, stacked: bool) -> None:
    """One row of `series` for each name, over the positions 1, 2, ..."""
    places = np.arange(1, series.shape[1] + 1)
    width = 0.8 if stacked else 0.8 / len(series)
    handles = []
    for at, heights in enumerate(series):
        shift, bottom = (0, series[:at].sum(axis=0)) if stacked else ((at + 0.5) * width - 0.4, 0)
        handles.append(ax.bar(places + shift, heights, width, bottom=bottom, color=colour(at + 1)))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set_xlim(0.4, series.shape[1] + 0.6)
    _legend(ax, handles, names)


def _fill_chart(ax: Any, shares: Array, names: Sequence[str], title: str, along: str) -> Figure:
    _bars(ax, shares, names, stacked=False)
    ax.axhline(1, color="#666666", linewidth=0.8, linestyle="--")
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set(xlabel=along, ylim=(0, max(1.05, 1.05 * shares.max(initial=0))))
    return _titled(ax, title)


def loads(instance: Instance, result: Result | Plan | Check, *, ax: Any = None) -> Figure:
    """How full each route's compartments are, or its vehicle."""
    driven = _checked(instance, result).routes
    names = tables.products(instance)
    if len(names) > 1 and driven and all(route.vehicle and route.vehicle.capacities for route in driven):
        shares = np.array([[part.amount / (part.size or np.inf) for part in route.compartments] for route in driven])
    else:
        shares = np.array([route.fill for route in driven]).reshape(-1, 1)
        names = ("load",)
    title = f"How full each {'compartment' if len(names) > 1 else 'vehicle'} is"
    return _fill_chart(
        new_axes(ax), shares.T, names, title, "routes, period after period" if isinstance(instance, PRP) else "route"
    )


def depots(instance: LRP, result: Result | Plan | Check, *, ax: Any = None) -> Figure:
    """How full each open depot is."""
    ax = new_axes(ax)
    rows = tables.depots(instance, _checked(instance, result)).rows
    _fill_chart(
        ax, np.array([[row[4] or 0 for row in rows]], dtype=float), ("load",), "How full each open depot is", ""
    )
    ax.set_xticks(range(1, len(rows) + 1), [literal(str(row[0])) for row in rows], rotation=45 * (len(rows) > 6))
    cover_all_letters(ax)
    return ax.figure


def _period_chart(instance: PRP, amounts: Array, title: str, ax: Any) -> Figure:
    ax = new_axes(ax)
    _bars(ax, amounts.T, instance.products, stacked=True)
    ax.set(xlabel="period", ylim=(0, None if amounts.any() else 1))
    if instance.period_names:
        shown = range(0, instance.periods, 1 + instance.periods // 15)
        labels = [literal(instance.period_names[at]) for at in shown]
        ax.set_xticks([at + 1 for at in shown], labels, rotation=45 * (sum(map(len, labels)) > 55))
    return _titled(ax, title)


def production(instance: PRP, result: Result | Plan, *, ax: Any = None) -> Figure:
    """What is made in each period."""
    plan = result.plan if isinstance(result, Result) else result
    if plan is None:
        raise InputError("this result holds no plan")
    made = [[period.production.get(name, 0) for name in instance.products] for period in plan.periods]
    return _period_chart(instance, np.array(made, dtype=float), "Production", ax)


def stocks(instance: PRP, result: Result | Plan | Check, *, at_plant: bool = False, ax: Any = None) -> Figure:
    """Stock at the end of each period: at all customers together, or at the plant."""
    levels = _checked(instance, result).stocks
    assert levels is not None
    amounts = levels[:, 0] if at_plant else levels[:, 1:].sum(axis=1)
    return _period_chart(instance, amounts, f"Stock at the {'plant' if at_plant else 'customers'}", ax)


def progress(result: Result, *, ax: Any = None) -> Figure:
    """The best cost and the lower bound over time."""
    ax = new_axes(ax)
    history = np.array(result.history, dtype=float).reshape(-1, 3)
    for column, name in ((1, "cost"), (2, "lower bound")):
        if np.isfinite(history[:, column]).any():
            ax.step(history[:, 0], history[:, column], where="post", label=name, marker="o", markersize=2.5)
            ax.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    if result.cost:
        # The first plans and bounds are far off, and would flatten the rest.
        low = result.bound or result.cost
        bottom, top = ax.get_ylim()
        reach = 3 * max(result.cost - low, 0.02 * result.cost)
        ax.set_ylim(max(bottom, low - reach), min(top, result.cost + reach))
    ax.set(xlabel="seconds", xlim=(0, None))
    ax.ticklabel_format(axis="y", useOffset=False, style="plain")
    return _titled(ax, "Cost and bound over time")
