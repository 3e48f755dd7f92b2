"""Numbers, times and lists as messages spell them."""

from collections.abc import Sequence


def figure(value: float) -> str:
    return f"{value:,.10g}" if abs(value) < 1e10 else f"{value:,.0f}"


def clock(minute: float) -> str:
    """Minutes from midnight as a time of day."""
    if minute < 0:
        return f"minute {figure(minute)}"
    day, rest = divmod(round(minute), 24 * 60)
    return f"{rest // 60:02}:{rest % 60:02}" + (f" on day {day + 1}" if day else "")


def minutes(length: float) -> str:
    shown = figure(round(length, 1)) if length >= 1 else f"{length:.2g}"
    return f"{shown} minute{'s' * (shown != '1')}"


def listing(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)
