"""Phrases that the reasons share."""

from routebound.instances.checker.audit import figure


def short(needed: float, available: float) -> str:
    return f"{figure(available)}: short by {figure(needed - available)}"
