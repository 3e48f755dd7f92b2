"""Plots of a result. Each returns a matplotlib figure, and draws on `ax` if one is given."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from routebound.errors import InputError
from routebound.instances.base import Instance
from routebound.instances.checker import Check, check
from routebound.instances.lrp import LRP
from routebound.instances.mcvrp import MCVRP
from routebound.instances.plan import Plan
from routebound.instances.prp import PRP
from routebound.instances.validation import Array
from routebound.reports import tables
from routebound.reports.terminal import harmless
from routebound.result import Result

__all__ = ["depots", "loads", "production", "progress", "routes", "stocks"]

_MOST_LABELS = 40
_MOST_LEGEND_ENTRIES = 12
_COLOURS = [colormaps["tab20"](at) for at in (*range(0, 20, 2), *range(1, 20, 2))]


class _Figure(Figure):
    """Shows itself in a notebook without pyplot, whose global state is unsafe in threads."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=110)
        return picture.getvalue()


def new_axes(ax: Any, size: tuple[float, float] = (7, 3.2)) -> Any:
    if ax is None:
        ax = _Figure(figsize=size, layout="constrained").add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def literal(name: str) -> str:
    """Short enough for a label, and with no dollar sign left to start a formula."""
    text = harmless(name)
    return (text if len(text) <= 28 else text[:27] + "…").replace("$", r"\$")


def route_colour(number: int) -> Any:
    return _COLOURS[(number - 1) % len(_COLOURS)]


def _checked(instance: Instance, result: Result | Plan | Check) -> Check:
    plan = result.plan if isinstance(result, Result) else result
    if plan is None:
        raise InputError("this result holds no plan")
    return plan if isinstance(plan, Check) else check(instance, plan)


def _legend(ax: Any, handles: Sequence[Any], names: Sequence[str]) -> None:
    if 1 < len(names) <= _MOST_LEGEND_ENTRIES:
        ax.legend(handles, [literal(name) for name in names], frameon=False, loc="upper left", bbox_to_anchor=(1, 1))


def _points(instance: Instance) -> Array:
    """East and north. A matrix is laid out by classical multidimensional scaling."""
    if instance.coordinates is not None and not instance.geographic:
        return instance.coordinates
    if instance.coordinates is not None:
        north, east = instance.coordinates.T
        # Places on both sides of the date line belong together.
        return np.column_stack([east % 360 if np.ptp(east % 360) < np.ptp(east) else east, north])
    assert instance.distances is not None
    shorter = np.minimum(instance.distances, instance.distances.T)
    # Huge entries mean "no road", and would squash everything else.
    squares = np.minimum(shorter, 4 * np.median(shorter[shorter > 0]) if shorter.any() else 0) ** 2
    centred = squares.mean(axis=0) + squares.mean(axis=1)[:, None] - squares.mean() - squares
    basis = np.random.default_rng(0).normal(size=(len(centred), min(8, len(centred))))
    for _ in range(20):
        basis = np.linalg.qr(centred @ basis)[0]
    values, vectors = np.linalg.eigh(basis.T @ centred @ basis)
    return np.asarray((basis @ vectors * np.sqrt(np.abs(values) / 2))[:, :-3:-1])


def routes(instance: Instance, result: Result | Plan | Check, *, period: int | None = None, ax: Any = None) -> Figure:
    """The map. For the PRP it shows one `period`, counted from 1, or else all side by side."""
    checked = _checked(instance, result)
    if isinstance(instance, PRP) and period is None:
        return _all_periods(instance, checked)
    ax, points, origins = new_axes(ax, (7.5, 6.5)), _points(instance), len(instance.origins)
    driven = [route for route in checked.routes if route.period == period]
    scale = float(np.clip(12 / np.sqrt(len(points)), 0.25, 1.3))
    colours = [route_colour(route.number) for route in driven]
    # On a crowded map, the ways from and to the depot would hide everything else.
    faint = 1 if len(driven) <= 12 else 0.3
    ends = [points[list(leg)] for route in driven for leg in (route.nodes[:2], route.nodes[-2:])]
    ax.add_collection(LineCollection(ends, colors=np.repeat(colours, 2, axis=0), linewidths=1.3 * scale, alpha=faint))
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
    latitude = np.radians(min(abs(points[:, 1].mean()), 80))
    ax.set_aspect(
        1 / np.cos(latitude) if instance.geographic and instance.coordinates is not None else 1, adjustable="datalim"
    )
    ax.tick_params(labelsize=8, colors="#666666")
    if instance.coordinates is None:
        ax.set(xticks=[], yticks=[], xlabel="schematic: laid out from the distances")
    title = f"{len(driven)} route{'s' * (len(driven) != 1)}"
    ax.set_title(title if period is None else f"Period {period}: {title}", loc="left", size=11)
    return ax.figure


def _all_periods(instance: PRP, checked: Check) -> Figure:
    columns = min(3, instance.periods)
    rows = -(-instance.periods // columns)
    figure = _Figure(figsize=(4.5 * columns, 4.2 * rows), layout="constrained")
    for period in range(1, instance.periods + 1):
        routes(instance, checked, period=period, ax=figure.add_subplot(rows, columns, period))
    return figure


def _bars(ax: Any, series: Array, names: Sequence[str], *, stacked: bool) -> None:
    """One row of `series` for each name, over the positions 1, 2, ..."""
    positions, width = np.arange(1, series.shape[1] + 1), 0.8 if stacked else 0.8 / len(series)
    handles = []
    for at, heights in enumerate(series):
        shift, bottom = (0, series[:at].sum(axis=0)) if stacked else ((at + 0.5) * width - 0.4, 0)
        handles.append(ax.bar(positions + shift, heights, width, bottom=bottom, color=_COLOURS[at % len(_COLOURS)]))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set_xlim(0.4, series.shape[1] + 0.6)
    _legend(ax, handles, names)


def _fill_chart(ax: Any, shares: Array, names: Sequence[str], title: str, along: str) -> Figure:
    _bars(ax, shares, names, stacked=False)
    ax.axhline(1, color="#666666", linewidth=0.8, linestyle="--")
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set(xlabel=along, ylim=(0, max(1.05, 1.05 * shares.max(initial=0))))
    ax.set_title(title, loc="left", size=11)
    return ax.figure


def loads(instance: Instance, result: Result | Plan | Check, *, ax: Any = None) -> Figure:
    """How full each route's compartments are, or its vehicle."""
    names = instance.products if isinstance(instance, MCVRP) else ("load",)
    shares = np.array([tables.fills(instance, route) for route in _checked(instance, result).routes]).reshape(
        -1, len(names)
    )
    title = f"How full each {'compartment' if len(names) > 1 else 'vehicle'} is"
    return _fill_chart(
        new_axes(ax), shares.T, names, title, "routes, period after period" if isinstance(instance, PRP) else "route"
    )


def depots(instance: LRP, result: Result | Plan | Check, *, ax: Any = None) -> Figure:
    """How full each open depot is."""
    ax, rows = new_axes(ax), tables.depots(instance, _checked(instance, result)).rows
    _fill_chart(
        ax, np.array([[row[4] or 0 for row in rows]], dtype=float), ("load",), "How full each open depot is", ""
    )
    ax.set_xticks(range(1, len(rows) + 1), [literal(str(row[0])) for row in rows], rotation=45 * (len(rows) > 6))
    return ax.figure


def _period_chart(instance: PRP, amounts: Array, title: str, ax: Any) -> Figure:
    ax = new_axes(ax)
    _bars(ax, amounts.T, instance.products, stacked=True)
    ax.set(xlabel="period", ylim=(0, None if amounts.any() else 1))
    ax.set_title(title, loc="left", size=11)
    return ax.figure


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
    ax, history = new_axes(ax), np.array(result.history, dtype=float).reshape(-1, 3)
    for column, name in ((1, "cost"), (2, "lower bound")):
        if np.isfinite(history[:, column]).any():
            ax.step(history[:, 0], history[:, column], where="post", label=name, marker="o", markersize=2.5)
            ax.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    if result.cost:
        # The first plans and bounds are far off, and would flatten the rest.
        low, (bottom, top) = result.bound or result.cost, ax.get_ylim()
        reach = 3 * max(result.cost - low, 0.02 * result.cost)
        ax.set_ylim(max(bottom, low - reach), min(top, result.cost + reach))
    ax.set(xlabel="seconds", xlim=(0, None))
    ax.ticklabel_format(axis="y", useOffset=False, style="plain")
    ax.set_title("Cost and bound over time", loc="left", size=11)
    return ax.figure
