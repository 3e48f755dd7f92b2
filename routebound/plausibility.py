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

# An outlier is so many times as far from the middle as the next place; on the globe, also at least so many kilometres.
# One town and a depot or a customer a few hours away is an ordinary day.
_OUTLIER_FACTOR_ON_PLANE = 30
_OUTLIER_FACTOR_ON_GLOBE = 8
_OUTLIER_KILOMETRES = 300
# A place that swapping or negating its coordinates would bring near is an outlier sooner.
_OUTLIER_FACTOR_WITH_TYPO = 5

# The shares of all distances from which zeros are suspect: those that rounding made, and those that hold one way only.
_ROUNDED_TO_ZERO_SHARE = 0.1
_ONE_WAY_ZERO_SHARE = 0.2

# Ratios of a matrix's entries to the straight lines in kilometres.
_PLAUSIBLE_RATIOS = (0.9, 10)
_LEAST_RATIO_OF_METRES = 500
_LEAST_RATIO_OF_MILES = 0.55
# A lower cost per distance is taken to be one per metre.
_MOST_COST_PER_METRE = 0.05
# On a plane, up to this share of the entries may be far too short without a warning.
_SHORT_ENTRY_SHARE = 0.05
_WRONG_PLACE = "If that is a mistake, so is the map, and every distance that is worked out from there."


def instance_warnings(instance: Instance) -> list[str]:
    """Warnings that the data alone gives cause for."""
    names = [*instance.origins, *instance.customers]
    found = []
    trusted = np.arange(len(names))
    if not (instance.to_visit.any() if isinstance(instance, RoutingInstance) else _wants_goods(instance)):
        found.append("nobody has ordered anything, so there is nothing to deliver. Check the quantities.")
    if isinstance(instance, PRP):
        found += _about_ineffective_rules(instance)
    if instance.coordinates is not None:
        outliers = _outliers(instance, instance.coordinates)
        trusted = np.setdiff1d(trusted, outliers)
        found += _about_outliers(instance, instance.coordinates, outliers, names)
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


def _about_ineffective_rules(instance: PRP) -> Iterator[str]:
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


def _outliers(instance: Instance, coordinates: Array) -> Indices:
    """Places at 0, 0, and the few that lie many times farther from the middle than all the rest."""
    blank = ~coordinates.any(axis=1) & instance.geographic
    known = np.flatnonzero(~blank)
    if len(known) < 4:
        return np.flatnonzero(blank)
    space = on_sphere if instance.geographic else np.asarray
    middle = np.median(space(coordinates[known]), axis=0)
    away = np.linalg.norm(space(coordinates) - middle, axis=1)
    factor = _OUTLIER_FACTOR_ON_GLOBE if instance.geographic else _OUTLIER_FACTOR_ON_PLANE
    floor = _OUTLIER_KILOMETRES if instance.geographic else 0
    # The first large gap is sought among the farthest quarter of the places.
    outer = np.sort(away[known])[-1 - max(1, len(known) // 4) :]
    gaps = np.flatnonzero((outer[1:] > np.maximum(factor * outer[:-1], floor)) & (outer[:-1] + floor > 0))
    far = away > outer[gaps[0]] if len(gaps) else np.zeros_like(blank)
    if instance.geographic:
        for retyped in (coordinates[:, ::-1], coordinates * (1, -1), coordinates * (-1, 1)):
            mended = np.linalg.norm(on_sphere(retyped) - middle, axis=1)
            comes_near = mended < np.minimum(2 * outer[0], away / 10)
            far |= comes_near & (away > max(_OUTLIER_FACTOR_WITH_TYPO * outer[0], floor))
    return np.flatnonzero(blank | far)


def _about_outliers(instance: Instance, coordinates: Array, outliers: Indices, names: Sequence[str]) -> Iterator[str]:
    if blank := [repr(names[at]) for at in outliers if not coordinates[at].any()]:
        yield (
            f"{some(blank)} {'is' if len(blank) == 1 else 'are'} at 0, 0, which usually means that an address was "
            f"not found. {_WRONG_PLACE}"
        )
    if far := [
        f"{names[at]!r} (at {coordinates[at, 0]:.8g}, {coordinates[at, 1]:.8g})"
        for at in outliers
        if coordinates[at].any()
    ]:
        typos = "a lost sign or decimal mark" + ", or swapped latitude and longitude" * instance.geographic
        yield (
            f"{some(far)} {'is' if len(far) == 1 else 'are'} far from all other places; look for {typos}. "
            + _WRONG_PLACE
        )


def _about_degrees(instance: Instance, points: Array) -> Iterator[str]:
    if len(points) < 2:
        return
    if instance.geographic:
        swapped = points[:, ::-1]
        could_be_swapped = np.abs(swapped[:, 0]).max() <= 90
        if could_be_swapped and at_sea(points).mean() > 0.5 and at_sea(swapped).mean() < 0.1:
            yield (
                "latitude and longitude look swapped: as given, most places lie in the open sea or on polar ice. "
                "The distances and the map are then wrong; swap the two columns."
            )
        return
    smaller, larger = np.sort(np.abs(points).max(axis=0))
    could_be_degrees = smaller <= 90 and 3 < larger <= 180
    # Degrees of one region lie close together, far from the origin, and mostly have several decimals.
    is_one_region = 0 < np.ptp(points, axis=0).max() < min(20, larger / 3)
    has_many_decimals = (np.abs(points - points.round(1)) > 1e-9).mean() >= 0.5
    if instance.distances is None and could_be_degrees and is_one_region and has_many_decimals:
        yield (
            "the coordinates look like degrees, but are taken as x and y on a plane. Distances are then in degrees, "
            "not kilometres, and stretched from west to east. If they are degrees, name them lat and lon."
        )


def _about_zeros(instance: Instance, tails: Indices, heads: Indices) -> list[str]:
    network = Network.of(instance)
    apart = tails[:, None] != heads
    free = (network.between(tails[:, None], heads) == 0) & apart
    if instance.distances is not None:
        raw = instance.distances[np.ix_(tails, heads)]
    else:
        raw = straight_lines(instance, tails, heads)
    consequence = "so the plan treats those drives as free, and its cost and its order of stops mean little"
    if (share := (free & (raw > 0)).sum() / apart.sum()) > _ROUNDED_TO_ZERO_SHARE:
        return [f"{share:.0%} of the distances round to 0, {consequence}. Give --rounding none."]
    # Places that share an address are 0 apart both ways.
    one_way = free & (network.between(heads, tails[:, None]) > 0)
    if free.sum() == apart.sum() or one_way.sum() > _ONE_WAY_ZERO_SHARE * apart.sum():
        source = "coordinates" if instance.distances is None else "matrix"
        advice = "; leave a cell empty to take the distance of the opposite direction" * bool(one_way.any())
        return [f"{free.sum() / apart.sum():.0%} of the distances are 0, {consequence}. Check the {source}{advice}."]
    return []


def _about_matrix(instance: Instance, tails: Indices, heads: Indices, names: Sequence[str]) -> list[str]:
    if instance.distances is None or instance.coordinates is None:
        return []
    given = instance.distances[np.ix_(tails, heads)]
    straight = straight_lines(instance, tails, heads)
    # Between neighbours, one-way streets and imprecise points outweigh the distance.
    is_far = straight > max(np.median(straight) / 4, 0.5 * instance.geographic)
    informative = is_far & (given < _least_stand_in(given))
    if not informative.any():
        return []
    ratio = float(np.median(given[informative] / straight[informative]))
    priced_by_the_metre = ratio > _LEAST_RATIO_OF_METRES and instance.distance_cost < _MOST_COST_PER_METRE
    if instance.geographic and not _PLAUSIBLE_RATIOS[0] < ratio < _PLAUSIBLE_RATIOS[1] and not priced_by_the_metre:
        unit = _likely_unit(ratio)
        return [
            f"the distances in the matrix are about {ratio:,.{0 if ratio > 1 else 2}f} times the straight lines in "
            f"kilometres; are they in {unit}? Costs and limits take them as kilometres, and are then off by as much."
        ]
    # An entry is far too short below half the straight line; on a plane, below a quarter of the usual ratio.
    if instance.geographic:
        least = (straight - 1) / 2 * (1000 if priced_by_the_metre else 1)
    else:
        least = ratio * straight / 4
    short = np.argwhere(informative & (given < least))
    if len(short) <= (0 if instance.geographic else _SHORT_ENTRY_SHARE * informative.sum()):
        return []
    tail, head = max(short[:_MOST_PLACES], key=lambda pair: least[*pair] - given[*pair])
    return [
        f"the matrix is at odds with the coordinates: from {names[tails[tail]]!r} to {names[heads[head]]!r} it gives "
        f"{given[tail, head]:,.6g}, but the straight line is {straight[tail, head]:,.1f}{' km' * instance.geographic}"
        f"{', and more entries are far too short' * (len(short) > 2)}. The plan follows the matrix, and favours "
        "such short cuts. Check its rows and columns, and those coordinates."
    ]


def _likely_unit(ratio: float) -> str:
    if ratio > _LEAST_RATIO_OF_METRES:
        return "metres"
    if ratio > 1:
        return "seconds"
    return "miles" if ratio > _LEAST_RATIO_OF_MILES else "hours"


def _least_stand_in(distances: Array) -> float:
    """From this number up, an entry can only mean that there is no road.

    It follows a wide gap in the values, and is either huge or a number such as 9999 among the few largest.
    """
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
    driven = instance.distances[*np.transpose(legs)]
    step = 1 + len(instance.distances) // _MOST_PLACES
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
    fullest = max((route.fill for route in checked.routes), default=0)
    if 0 < fullest < _NEARLY_EMPTY:
        yield (
            f"the vehicles are nearly empty: the fullest is {100 * fullest:.2g}% full. If orders and capacities are "
            "in different units, or a thousands mark was read as a decimal mark, the real loads will not fit."
        )
