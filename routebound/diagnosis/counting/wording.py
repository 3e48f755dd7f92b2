"""Phrases that the reasons share."""

from collections.abc import Sequence

from routebound.common.wording import figure, listing

MOST_NAMED = 5


def short(needed: float, available: float) -> str:
    return f"{figure(available)}: short by {figure(needed - available)}"


def some(noun: str, names: Sequence[str]) -> str:
    """As in "customers 'Ash' and 'Birch'"."""
    plural = "s" if len(names) > 1 else ""
    return f"{noun}{plural} {short_listing([repr(name) for name in names])}"


def short_listing(items: Sequence[str]) -> str:
    if len(items) <= MOST_NAMED:
        return listing(items)
    return listing([*items[:MOST_NAMED], f"{len(items) - MOST_NAMED} more"])
