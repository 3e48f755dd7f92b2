"""The report's map, as SVG. Marks keep their size under zoom, and a label appears once there is room for it."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from rich.cells import cell_len

from routebound.checker import Check, RouteFacts
from routebound.common.arrays import Array
from routebound.instances.base import EARTH_RADIUS_KM, Instance
from routebound.reports.cells import Clock, counted, show
from routebound.reports.drawing import colour, east_shrinkage, positions
from routebound.reports.outcome import split_customers, vehicle_name
from routebound.reports.page.markup import text
from routebound.reports.page.room import LEVELS, Box, Room

# Past this many places, the map shows only depots and routes.
_MOST_PLACES = 10_000
# With more routes, the map is crowded: it plays down the ways to and from the depot, and shows fewer marks.
_MOST_ROUTES_UNCROWDED = 40
# Names show from the zoom at which about so many places are in view. Hundreds would hide the routes.
_NAMES_IN_VIEW = 70
_LONGEST_NAME = 28
# In pixels. A leg gets its arrow from the zoom at which it is this long.
_MARGIN = 45
_SCALE_BAR = 90
_LETTER_WIDTH = 6.6
_LEG_FOR_ARROW = 26
_LEG_FOR_ARROW_IF_CROWDED = 45
# Where on a leg its arrow and its route's number stand, as shares of its length.
_ARROW_POSITION = 0.62
_TAG_POSITION = 0.33
_TOOLS = (
    '<div class=tools><button data-zoom=2 aria-label="Zoom in">+</button> '
    '<button data-zoom=0.5 aria-label="Zoom out">&minus;</button> <button data-zoom=0>Fit</button></div>'
)
_STOP_NUMBER = '<defs><g class=stop><g class=pin><circle r="8"/><text y="3.5"></text></g></g></defs>'


class Atlas:
    """Maps of one size and extent: one for each period."""

    def __init__(self, instance: Instance, checked: Check, width: int, height: int) -> None:
        self._instance = instance
        self._checked = checked
        self._width = width
        self._height = height
        self._names = [*instance.origins, *instance.customers]
        self._split = split_customers(checked)
        flat = positions(instance) * (east_shrinkage(instance), -1)
        middle = (flat.min(axis=0) + flat.max(axis=0)) / 2
        size = np.array([width, height])
        self._units = float((np.ptp(flat, axis=0) / (size - 2 * _MARGIN)).max()) or 1.0
        self._points: Array = ((flat - middle) / self._units + size / 2).round(3)

    def figure(self, period: int | None = None) -> str:
        driven = [(at, route) for at, route in enumerate(self._checked.routes) if route.period == period]
        room = Room()
        is_crowded = len(driven) > _MOST_ROUTES_UNCROWDED
        lines = "".join(self._route(at, route, is_crowded) for at, route in driven)
        # Whatever is labelled first gets room first.
        for depot in {route.nodes[0] for _, route in driven}:
            room.take(Box(self._points[depot, 0], self._points[depot, 1], -1, 1), 0)
        tags = "".join(self._tag(at, route, room, is_crowded) for at, route in driven)
        svg = (
            f'<svg viewBox="0 0 {self._width} {self._height}" role=img aria-label="Map of the routes">{_STOP_NUMBER}'
            f"{lines}{''.join(reversed(list(self._places(driven, room))))}{tags}<g class=numbers></g></svg>"
        )
        return f'<figure class="map{" crowded" * is_crowded}">{svg}{self._scale()}{_TOOLS}</figure>'

    def key(self) -> str:
        instance = self._instance
        entries = ["■ plant" if instance.problem == "prp" else "■ depot", "● customer", "▸ direction"]
        optional = {
            "◇ split between routes": self._split,
            "✕ left out": self._checked.unserved,
            "○ not visited": instance.problem == "prp",
            "□ not opened": len(instance.origins) > 1,
            "Laid out from the distances, so only a sketch.": instance.coordinates is None,
            "There are too many customers to mark each.": len(self._names) > _MOST_PLACES,
        }
        entries += [entry for entry, applies in optional.items() if applies]
        hint = "<span class=on-screen>Click a route to pick it; scroll to zoom, and drag to move.</span>"
        return f"<p class=key>{''.join(f'<span>{entry}</span>' for entry in entries)}{hint}</p>"

    def _scale(self) -> str:
        if self._instance.coordinates is None or not self._instance.geographic:
            return ""
        per_unit = math.radians(self._units) * EARTH_RADIUS_KM
        km = float(f"{_SCALE_BAR * per_unit:.1g}")
        return f'<div class=scale data-km="{km:g}" style="width:{km / per_unit / self._width:.2%}">{km:g} km</div>'

    def _route(self, at: int, route: RouteFacts, is_crowded: bool) -> str:
        way = self._points[list(route.nodes)]

        def line(style: str, points: Array) -> str:
            return f'<polyline class={style} points="{" ".join(f"{x:g},{y:g}" for x, y in points.tolist())}"/>'

        parts = [
            line("grip", way[1:-1] if is_crowded else way),
            line("ends", way[[-2, 0, 1]]),
            line("between", way[1:-1]),
        ]
        if len(self._points) <= _MOST_PLACES:
            parts += _arrows(way[1:-1], _LEG_FOR_ARROW_IF_CROWDED) if is_crowded else _arrows(way, _LEG_FOR_ARROW)
        about = ", ".join(
            filter(None, (f"Route {route.number}", vehicle_name(route), counted(len(route.customers), "stop")))
        )
        nodes = " ".join(map(str, route.nodes[1:-1]))
        return (
            f'<g class=route data-route={at} data-nodes="{nodes}" style="color:{colour(route.number)}">'
            f"<title>{text(about)}</title>{''.join(parts)}</g>\n"
        )

    def _tag(self, at: int, route: RouteFacts, room: Room, is_crowded: bool) -> str:
        """The route's number, on the longest of its legs that has room."""
        way = self._points[list(route.nodes[1:-1] if len(route.nodes) > 3 else route.nodes[1:])]
        steps = np.diff(way, axis=0)
        half = 5 + 3.6 * len(str(route.number))
        spots = (way[:-1] + _TAG_POSITION * steps)[np.argsort(-np.linalg.norm(steps, axis=1))[:4]].tolist()
        # On a crowded map they keep their distance, or they would hide the routes.
        reach = half + 22 * is_crowded
        level, (x, y) = min(
            ((room.first_level(Box(spot[0], spot[1], -half, half)), spot) for spot in spots), key=lambda pair: pair[0]
        )
        level = level if is_crowded else 0
        for down in (-14, 0, 14) if is_crowded else (-3, 3):
            room.take(Box(x, y, -reach, reach, down), level)
        return (
            f'<g class="tag from{level}" data-route={at} style="color:{colour(route.number)}" '
            f'transform="translate({x:g} {y:g})"><g class=pin><rect x="{-half:g}" y="-8.5" width="{2 * half:g}" '
            f'height="17" rx="5"/><text y="4">{route.number}</text></g></g>'
        )

    def _places(self, driven: Sequence[tuple[int, RouteFacts]], room: Room) -> Iterator[str]:
        origins = len(self._instance.origins)
        unserved = set(self._checked.unserved)
        visits: dict[int, list[tuple[int, RouteFacts, int]]] = {}
        for at, route in driven:
            for stop, node in enumerate(route.nodes[:-1]):
                visits.setdefault(node, []).append((at, route, stop))
        radius = round(float(np.clip(45 / math.sqrt(len(self._points)), 2.4, 4.8)), 1)
        least_level = max(0, math.ceil(math.log(len(self._points) / _NAMES_IN_VIEW, 4)))
        for node, name in enumerate(self._names[: origins if len(self._names) > _MOST_PLACES else None]):
            own = visits.get(node, [])
            picks = ""
            if node < origins:
                style, shade, shape = "depot" + " idle" * (not own), "#1c252e", '<path d="M-7-7H7V7H-7z"/>'
            elif name in unserved:
                style, shade, shape = "left-out", "#c0202a", '<path d="M-4-4 4 4M4-4-4 4"/>'
            elif not own:
                style, shade, shape = "idle", "#9aa5af", f'<circle r="{0.7 * radius:g}"/>'
            elif name in self._split:
                reach = f"{radius + 2:g}"
                style, shade, shape = "split", "#1c252e", f'<path d="M0-{reach} {reach} 0 0 {reach}-{reach} 0z"/>'
            else:
                style = "served"
                shade = colour(own[0][1].number)
                shape = f'<circle r="{radius}"/>'
                picks = f" data-route={own[0][0]}"
            told = [_visit_in_words(route, stop) for _, route, stop in own if stop]
            if style == "left-out" and not told:
                told = ["left out"]
            label = self._label(node, room, None if node < origins and own else least_level)
            yield (
                f'<g class="place {style}" data-node={node}{picks} style="color:{shade}" '
                f'transform="translate({self._points[node, 0]:g} {self._points[node, 1]:g})">'
                f"<title>{text('; '.join([name, *told]))}</title><g class=pin>{shape}{label}</g></g>\n"
            )

    def _label(self, node: int, room: Room, least_level: int | None) -> str:
        """To the right of its place, or else to the left, above or below. With no `least_level`, it always shows."""
        name = self._names[node]
        x, y = self._points[node].tolist()
        name = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
        size = _LETTER_WIDTH * cell_len(name)
        # Each is the text's anchor, its shift to the right and down, and its left edge.
        spots = [
            ("start", 10, 0, 10.0),
            ("end", -10, 0, -10 - size),
            ("middle", 0, -15, -size / 2),
            ("middle", 0, 15, -size / 2),
        ]
        spots = [spot for spot in spots if 0 <= x + spot[3] <= self._width - size] or spots
        levels = [room.first_level(Box(x, y, left, left + size, down), least_level or 0) for _, _, down, left in spots]
        anchor, right, down, left = spots[levels.index(min(levels))]
        level = 0 if least_level is None else min(levels)
        room.take(Box(x, y, left, left + size, down), level)
        return f'<text class="name from{level}" x="{right}" y="{down + 4}" text-anchor={anchor}>{text(name)}</text>'


def _arrows(way: Array, least_length: float) -> Iterator[str]:
    for (x, y), (right, down) in zip(way[:-1].tolist(), np.diff(way, axis=0).tolist(), strict=True):
        level = max(0, math.ceil(math.log2(least_length / (math.hypot(right, down) + 1e-9))))
        if level < LEVELS:
            move = f"translate({x + _ARROW_POSITION * right:g} {y + _ARROW_POSITION * down:g})"
            move += f"rotate({math.degrees(math.atan2(down, right)):.0f})"
            yield f'<g class=from{level} transform="{move}"><path class="pin arrow" d="M5 0-4 4V-4z"/></g>'


def _visit_in_words(route: RouteFacts, stop: int) -> str:
    return f"route {route.number}, stop {stop}" + (f" at {show(Clock(route.starts[stop - 1]))}" if route.starts else "")
