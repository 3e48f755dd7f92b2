"""A bar for each vehicle's day: by the clock, or by the distance driven if the instance says nothing of time."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from routebound.checker import Check, RouteFacts
from routebound.instances.base import Instance
from routebound.reports.cells import Clock, show
from routebound.reports.drawing import colour
from routebound.reports.outcome import distance_unit, length, period_name, vehicle_days, vehicle_name
from routebound.reports.page.markup import cell, text

_MOST_BARS = 1000
_SHORTEST_WAIT_MINUTES = 0.5
# As a share of the axis.
_NARROWEST_SPAN = 0.003


class _Span(NamedTuple):
    style: str
    start: float
    end: float
    about: str


def timeline(instance: Instance, checked: Check) -> str:
    days = vehicle_days(checked)
    ids = {id(route): at for at, route in enumerate(checked.routes)}
    if not days or not math.isfinite(checked.cost):
        return ""
    timed = instance.timed
    bars = [list(map(_by_clock, day)) if timed else _by_distance(instance, day) for day in days[:_MOST_BARS]]
    first = min(bar[0][0].start for bar in bars)
    last = max(bar[-1][0].end for bar in bars)
    step = _step(last - first, timed)
    ticks = [step * at for at in range(math.floor(first / step), math.floor(last / step) + 2)]

    def across(value: float) -> str:
        return f"{(value - ticks[0]) / (ticks[-1] - ticks[0]):.2%}"

    def rectangle(span: _Span) -> str:
        width = f"{max((span.end - span.start) / (ticks[-1] - ticks[0]), _NARROWEST_SPAN):.2%}"
        box = f'x="{across(span.start)}" width="{width}" y="5" height="16"'
        return f"<rect class={span.style} {box}><title>{text(span.about)}</title></rect>"

    measure = "" if timed else "Distance driven" + distance_unit(instance).replace(" ", ", ")
    axis = "".join(f'<text x="{across(at)}" y="18">{show(Clock(at) if timed else at)}</text>' for at in ticks)
    grid = "".join(f'<line x1="{across(at)}" x2="{across(at)}" y2="26"/>' for at in ticks)
    rows = [f"<div><span class=soft>{measure}</span><svg>{axis}</svg></div>"]
    for day, bar in zip(days, bars, strict=False):
        trips = "".join(
            f'<g class=trip data-route={ids[id(route)]} style="color:{colour(route.number)}">'
            f"{''.join(map(rectangle, spans))}</g>"
            for route, spans in zip(day, bar, strict=True)
        )
        rows.append(f"<div><span>{_label(instance, day)}</span><svg>{grid}{trips}</svg></div>\n")
    key = "Pale is driving, dark is a stop" + (", and white is waiting." if timed else ".")
    if len(days) > _MOST_BARS:
        key += f" These are the first {_MOST_BARS:,} vehicles."
    return f"<h2>Timeline</h2><div class=timeline>{''.join(rows)}</div><p class=key>{key}</p>"


def _label(instance: Instance, day: Sequence[RouteFacts]) -> str:
    first = day[0]
    numbers = ", ".join(str(route.number) for route in day)
    when = "" if first.period is None else f"{cell(period_name(instance, first.period) or f'Period {first.period}')}, "
    if vehicle_name(first):
        return f"{when}{cell(vehicle_name(first))} <span class=soft>route{'s' * (len(day) > 1)} {numbers}</span>"
    return f"{when}route {numbers}" if when else f"Route {numbers}"


def _by_clock(route: RouteFacts) -> list[_Span]:
    def span(style: str, start: float, end: float, about: str) -> _Span:
        return _Span(style, start, end, f"{about}: {show(Clock(start))} to {show(Clock(end))}")

    spans = [span("drive", route.leaves or 0, route.returns or 0, f"Route {route.number}")]
    for customer, arrives, starts, ends in zip(route.customers, route.arrivals, route.starts, route.ends, strict=True):
        if starts > arrives + _SHORTEST_WAIT_MINUTES:
            spans.append(span("wait", arrives, starts, "Waiting"))
        spans.append(span("call", starts, ends, customer))
    return spans


def _by_distance(instance: Instance, day: Sequence[RouteFacts]) -> list[list[_Span]]:
    def spans(route: RouteFacts, start: float) -> Iterator[_Span]:
        about = f"Route {route.number}: {show(length(instance, route.distance))}{distance_unit(instance)}"
        yield _Span("drive", start, start + route.distance, about)
        for customer, driven in zip(route.customers, accumulate(route.legs), strict=False):
            yield _Span("call", start + driven, start + driven, customer)

    starts = accumulate((route.distance for route in day), initial=0.0)
    return [list(spans(route, start)) for route, start in zip(day, starts, strict=False)]


def _step(extent: float, timed: bool) -> float:
    """A round distance between ticks, of which there are at most a dozen."""
    least = max(extent, 1e-9) / 10
    by_clock = [minutes for minutes in (5, 15, 30, 60, 120, 180, 360, 720, 1440) if timed and minutes >= least]
    power = 10.0 ** math.floor(math.log10(least))
    return next(step for step in (*by_clock, power, 2 * power, 5 * power, 10 * power, 20 * power) if step >= least)
