"""Warnings: data that is valid, but probably not what the user meant. Each says what it does to the plan."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from routebound.checker import Check
from routebound.common.arrays import Array, Indices
from routebound.errors import warning
from routebound.instances.base import Instance
from routebound.instances.geography import at_sea, on_sphere, straight_lines
from routebound.instances.prp import PRP, least_stocks
from routebound.instances.routing import RoutingInstance
from routebound.numeric.network import Network

_MOST_PLACES = 1000
_NEARLY_EMPTY = 0.05
_WRONG_PLACE = "If that is a mistake, so is the map, and every distance that is worked out from there."


def instance_warnings(instance: Instance) -> list[str]:
    """Warnings that the data alone gives cause for."""
    names, found = [*instance.origins, *instance.customers], []
    trusted = np.arange(len(names))
    if not (instance.to_visit.any() if isinstance(instance, RoutingInstance) else _wants_goods(instance)):
        found.append("nobody has ordered anything, so there is nothing to deliver. Check the quantities.")
    if isinstance(instance, PRP):
        found += _about_idle_rules(instance)
    if instance.coordinates is not None:
        strays = _strays(instance, instance.coordinates)
        trusted = np.setdiff1d(trusted, strays)
        found += _about_strays(instance, instance.coordinates, strays, names)
        found += _about_degrees(instance, instance.coordinates[trusted])
    # Faults of this kind are widespread, so evenly spread places show them.
    sample = trusted[:: 1 + len(trusted) // _MOST_PLACES]
    # The ways home are left out: users make them free on purpose.
    heads = sample[sample >= len(instance.origins)]
    if len(sample) > 2 and len(heads):
        found += _about_zeros(instance, sample, heads) or _about_matrix(instance, sample, heads, names)
    return list(map(warning, found))


def plan_warnings(instance: Instance, checked: Check) -> list[str]:
    """Warnings that only a plan brings to light."""
    return [warning(text) for text in (*_about_stand_ins(instance, checked), *_about_loads(checked))]


def some(names: Sequence[str], most: int = 3) -> str:
    """The first few of a list, and how many more there are."""
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def _wants_goods(instance: Any) -> bool:
    return bool(instance.demands.any() or least_stocks(instance)[-1, 1:].any())


def _about_idle_rules(instance: PRP) -> Iterator[str]:
    is_unlimited = np.isinf(instance.production_capacity).all()
    if instance.supply is not None and is_unlimited and not (instance.unit_costs.any() or instance.setup_costs.any()):
        yield (
            "there is a supply, but production is free and unlimited, so the plan makes whatever it lacks. "
            "If nothing can be made, give a production capacity of 0."
        )
    if instance.setup_times is not None and is_unlimited:
        yield "there are setup times, but no production capacity for them to use, so they limit nothing."
    if instance.limit_on_delivery and np.isinf(instance.stock_limits[1:]).all():
        yield "stock limits are to hold on delivery, but no customer has one, so any tank may be overfilled."


def _strays(instance: Instance, coordinates: Array) -> Indices:
    """Places at 0, 0, and the few that lie many times farther from the middle than all the rest."""
    blank = ~coordinates.any(axis=1) & instance.geographic
    known = np.flatnonzero(~blank)
    if len(known) < 4:
        return np.flatnonzero(blank)
    space = on_sphere if instance.geographic else np.asarray
    middle = np.median(space(coordinates[known]), axis=0)
    away = np.linalg.norm(space(coordinates) - middle, axis=1)
    # One town and a depot or a customer a few hours away is an ordinary day.
    factor, floor = (8, 300) if instance.geographic else (30, 0)
    outer = np.sort(away[known])[-1 - max(1, len(known) // 4) :]
    gaps = np.flatnonzero((outer[1:] > np.maximum(factor * outer[:-1], floor)) & (outer[:-1] + floor > 0))
    far = away > outer[gaps[0]] if len(gaps) else np.zeros_like(blank)
    if instance.geographic:
        # Less distance is enough where a slip of the pen would explain it.
        for slip in (coordinates[:, ::-1], coordinates * (1, -1), coordinates * (-1, 1)):
            mended = np.linalg.norm(on_sphere(slip) - middle, axis=1)
            far |= (away > max(5 * outer[0], floor)) & (mended < np.minimum(2 * outer[0], away / 10))
    return np.flatnonzero(blank | far)


def _about_strays(instance: Instance, coordinates: Array, strays: Indices, names: Sequence[str]) -> Iterator[str]:
    if blank := [repr(names[at]) for at in strays if not coordinates[at].any()]:
        yield (
            f"{some(blank)} {'is' if len(blank) == 1 else 'are'} at 0, 0, which usually means that an address was "
            f"not found. {_WRONG_PLACE}"
        )
    if far := [
        f"{names[at]!r} (at {coordinates[at, 0]:.8g}, {coordinates[at, 1]:.8g})"
        for at in strays
        if coordinates[at].any()
    ]:
        slips = "a lost sign or decimal mark" + ", or swapped latitude and longitude" * instance.geographic
        yield (
            f"{some(far)} {'is' if len(far) == 1 else 'are'} far from all other places; look for {slips}. "
            + _WRONG_PLACE
        )


def _about_degrees(instance: Instance, points: Array) -> Iterator[str]:
    if len(points) < 2:
        return
    if instance.geographic:
        swapped = points[:, ::-1]
        if np.abs(swapped[:, 0]).max() <= 90 and at_sea(points).mean() > 0.5 > 5 * at_sea(swapped).mean():
            yield (
                "latitude and longitude look swapped: as given, most places lie in the open sea or on polar ice. "
                "The distances and the map are then wrong; swap the two columns."
            )
        return
    reach, extent = np.sort(np.abs(points).max(axis=0)), np.ptp(points, axis=0).max()
    in_one_region = 0 < extent < min(20, reach[1] / 3) and reach[0] <= 90 and 3 < reach[1] <= 180
    if instance.distances is None and in_one_region and (np.abs(points - points.round(1)) > 1e-9).mean() >= 0.5:
        yield (
            "the coordinates look like degrees, but are taken as x and y on a plane. Distances are then in degrees, "
            "not kilometres, and stretched from west to east. If they are degrees, name them lat and lon."
        )


def _about_zeros(instance: Instance, tails: Indices, heads: Indices) -> list[str]:
    network, apart = Network.of(instance), tails[:, None] != heads
    free = (network.between(tails[:, None], heads) == 0) & apart
    if instance.distances is not None:
        raw = instance.distances[np.ix_(tails, heads)]
    else:
        raw = straight_lines(instance, tails, heads)
    consequence = "so the plan treats those drives as free, and its cost and its order of stops mean little"
    if (share := (free & (raw > 0)).sum() / apart.sum()) > 0.1:
        return [f"{share:.0%} of the distances round to 0, {consequence}. Give --rounding none."]
    # Places that share an address are 0 apart both ways.
    one_way = free & (network.between(heads, tails[:, None]) > 0)
    if free.sum() == apart.sum() or one_way.sum() > 0.2 * apart.sum():
        source = "coordinates" if instance.distances is None else "matrix"
        advice = "; leave a cell empty to take the distance of the opposite direction" * bool(one_way.any())
        return [f"{free.sum() / apart.sum():.0%} of the distances are 0, {consequence}. Check the {source}{advice}."]
    return []


def _about_matrix(instance: Instance, tails: Indices, heads: Indices, names: Sequence[str]) -> list[str]:
    if instance.distances is None or instance.coordinates is None:
        return []
    given, straight = instance.distances[np.ix_(tails, heads)], straight_lines(instance, tails, heads)
    # Between neighbours, one-way streets and imprecise points outweigh the distance.
    telling = (straight > max(np.median(straight) / 4, 0.5 * instance.geographic)) & (given < _least_stand_in(given))
    if not telling.any():
        return []
    ratio = float(np.median(given[telling] / straight[telling]))
    priced_by_the_metre = ratio > 500 and instance.distance_cost < 0.05
    if instance.geographic and not 0.9 < ratio < 10 and not priced_by_the_metre:
        unit = "metres" if ratio > 500 else "seconds" if ratio > 1 else "miles" if ratio > 0.55 else "hours"
        return [
            f"the distances in the matrix are about {ratio:,.{0 if ratio > 1 else 2}f} times the straight lines in "
            f"kilometres; are they in {unit}? Costs and limits take them as kilometres, and are then off by as much."
        ]
    least = (straight - 1) / 2 * (1000 if priced_by_the_metre else 1) if instance.geographic else ratio * straight / 4
    short = np.argwhere(telling & (given < least))
    if len(short) <= (0 if instance.geographic else 0.05 * telling.sum()):
        return []
    tail, head = max(short[:_MOST_PLACES], key=lambda pair: least[*pair] - given[*pair])
    return [
        f"the matrix is at odds with the coordinates: from {names[tails[tail]]!r} to {names[heads[head]]!r} it gives "
        f"{given[tail, head]:,.6g}, but the straight line is {straight[tail, head]:,.1f}{' km' * instance.geographic}"
        f"{', and more entries are far too short' * (len(short) > 2)}. The plan follows the matrix, and favours "
        "such short cuts. Check its rows and columns, and those coordinates."
    ]


def _least_stand_in(distances: Array) -> float:
    """From this number up, an entry can only mean that there is no road."""
    values = np.unique(distances[np.isfinite(distances) & (distances > 0)])
    for at in np.flatnonzero((values[1:] >= 3 * values[:-1]) & (values[1:] >= 999)):
        below, value = values[at : at + 2]
        is_token = re.fullmatch(r"9{3,}(\.9+)?|10{4,}|32767|65535|2147483647|4294967295", f"{value:.16g}")
        if (is_token and len(values) - at <= 4) or value >= max(1e6, 1000 * below):
            return float(value)
    return np.inf


def _about_stand_ins(instance: Instance, checked: Check) -> Iterator[str]:
    legs = [leg for route in checked.routes for leg in pairwise(route.nodes)]
    if instance.distances is None or not legs:
        return
    driven, step = instance.distances[*np.transpose(legs)], 1 + len(instance.distances) // _MOST_PLACES
    least = _least_stand_in(np.append(instance.distances[::step, ::step], driven))
    names = [*instance.origins, *instance.customers]
    if found := [
        f"from {names[tail]!r} to {names[head]!r} ({distance:,.0f})"
        for (tail, head), distance in zip(legs, driven, strict=True)
        if least <= distance < np.inf
    ]:
        yield (
            f"the plan drives {some(found)}, where the matrix seems to say that there is no road. If so, the plan "
            "cannot be driven and its cost means nothing. Write inf for a missing road, and no plan will use it."
        )


def _about_loads(checked: Check) -> Iterator[str]:
    if 0 < (fullest := max((route.fill for route in checked.routes), default=0)) < _NEARLY_EMPTY:
        yield (
            f"the vehicles are nearly empty: the fullest is {100 * fullest:.2g}% full. If orders and capacities are "
            "in different units, or a thousands mark was read as a decimal mark, the real loads will not fit."
        )
