"""Phrases that the reasons share."""

from routebound.instances.checker.audit import figure

OFFER = "With --unserved-cost X, a plan may leave customers out at a price of X each, and lists them."


def short(needed: float, available: float) -> str:
    return f"{figure(available)}: short by {figure(needed - available)}"
