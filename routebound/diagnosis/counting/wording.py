"""Phrases that the reasons share."""

from collections.abc import Sequence

from routebound.common.wording import figure, listing


def short(needed: float, available: float) -> str:
    return f"{figure(available)}: short by {figure(needed - available)}"


def some(kind: str, names: Sequence[str]) -> str:
    """As in "customers 'Ash' and 'Birch'", with five names at most."""
    others = [f"{len(names) - 5} more"] * (len(names) > 5)
    return f"{kind}{'s' * (len(names) > 1)} {listing([*map(repr, names[:5]), *others])}"
