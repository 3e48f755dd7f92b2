"""Method parameters: frozen dataclasses whose fields users set by name, as values or as text."""

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

from routebound.errors import InputError, located, unknown

T = TypeVar("T")

_TRUTH = {"true": True, "yes": True, "on": True, "1": True}
_TRUTH |= {"false": False, "no": False, "off": False, "0": False}


def number(default: T, low: float = 0, high: float = math.inf) -> T:
    return dataclasses.field(default=default, metadata={"low": low, "high": high})


def one_of(default: str, choices: Sequence[str]) -> str:
    return dataclasses.field(default=default, metadata={"choices": choices})


def some_of(choices: Sequence[str], *, at_least: int = 0) -> tuple[str, ...]:
    """A selection that defaults to all the choices."""
    return dataclasses.field(default=tuple(choices), metadata={"choices": choices, "low": at_least})


def assignments(settings: Iterable[str]) -> dict[str, str]:
    """From texts such as "start=S1"."""
    given = {}
    for setting in settings:
        name, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"expected NAME=VALUE, but got {setting!r}")
        given[name.strip()] = value.strip()
    return given


def resolve(groups: Sequence[type], given: Mapping[str, Any]) -> dict[type, Any]:
    """One instance of each group, with the user's values in place of the defaults."""
    fields = {field.name: (group, field) for group in groups for field in dataclasses.fields(group)}
    values: dict[type, dict[str, Any]] = {group: {} for group in groups}
    for written, value in given.items():
        name = str(written).strip().lower().replace("-", "_")
        if name not in fields:
            raise unknown("parameter", written, fields)
        group, field = fields[name]
        with located(f"parameter {name}"):
            values[group][name] = _convert(field, value)
    return {group: group(**values[group]) for group in groups}


def _convert(field: dataclasses.Field[Any], value: Any) -> Any:
    if isinstance(field.default, bool):
        if str(value).strip().lower() not in _TRUTH:
            raise InputError(f"must be true or false, not {value!r}")
        return _TRUTH[str(value).strip().lower()]
    if isinstance(field.default, str):
        return _choice(field, value)
    if isinstance(field.default, tuple):
        items = value if isinstance(value, list | tuple | set) else str(value).split(",")
        chosen = {_choice(field, item) for item in items if str(item).strip().lower() not in ("", "none")}
        if len(chosen) < field.metadata["low"]:
            raise InputError(f"needs at least one of: {', '.join(field.metadata['choices'])}")
        return tuple(choice for choice in field.metadata["choices"] if choice in chosen)
    whole = isinstance(field.default, int)
    return checked_number(value, field.metadata["low"], field.metadata["high"], whole=whole)


def checked_number(value: Any, low: float, high: float = math.inf, *, whole: bool = False) -> Any:
    try:
        amount = float(value)
    except (TypeError, ValueError, OverflowError):
        amount = math.nan
    high = min(high, 2**53) if whole else high
    if not (low <= amount <= high and math.isfinite(amount)) or (whole and not amount.is_integer()):
        kind = "a whole number" if whole else "a number"
        span = f"from {low:g} to {high:g}" if high < 2**53 or amount > high else f"of at least {low:g}"
        raise InputError(f"must be {kind} {span}, not {value!r}")
    return int(amount) if whole else amount


def _choice(field: dataclasses.Field[Any], value: Any) -> str:
    for choice in field.metadata["choices"]:
        if choice.lower() == str(value).strip().lower():
            return str(choice)
    raise unknown("value", value, field.metadata["choices"])
