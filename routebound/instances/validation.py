"""Turns what users pass into read-only arrays and names, or says exactly what is wrong."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from routebound.common.arrays import Array
from routebound.errors import InputError, located, unknown

Names = Iterable[object] | None

LIMITS = {"customers": 100_000, "depots": 1_000, "products": 1_000, "periods": 1_000}
# These describe the business, so dividing the problem would not help.
_FIXED_LIMITS = {"vehicle types": 1_000, "tanks": 16, "measures": 20, "details": 1_000}
MAX_DEMAND_CELLS = 20_000_000
# Beyond this, floats no longer tell whole numbers apart once they are summed.
MAX_MAGNITUDE = 1e15


class Axis(NamedTuple):
    kind: str
    names: Sequence[str]


def require_within_limit(kind: str, count: int) -> None:
    limit = (LIMITS | _FIXED_LIMITS)[kind]
    if count > limit:
        advice = "; divide the problem into parts" if kind in LIMITS else ""
        raise InputError(f"{count:,} {kind} is more than the limit of {limit:,}{advice}")


def require_demand_fits(*shape: int) -> None:
    if np.prod(shape, dtype=float) > MAX_DEMAND_CELLS:
        size = " x ".join(map(str, shape))
        raise InputError(
            f"a demand table of {size} is more than the limit of {MAX_DEMAND_CELLS:,} cells; "
            "divide the problem into parts"
        )


def as_array(field: str, values: Any) -> Array:
    try:
        return np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{field}: {_first_fault(values)}") from None


def _first_fault(values: Any) -> str:
    if not isinstance(values, list | tuple | np.ndarray):
        return f"{values!r:.40} is not a number"
    for position, item in enumerate(values, start=1):
        try:
            shape = np.array(item, dtype=np.float64).shape
        except (TypeError, ValueError, OverflowError):
            return f"entry {position}: {_first_fault(item)}"
        if shape != np.shape(values[0]):
            return f"entry {position} has {np.size(item)} values, but entry 1 has {np.size(values[0])}"
    return "not a table of numbers"


def numbers(
    field: str, values: Any, *axes: Axis, positive: bool = False, signed: bool = False, unlimited: bool = False
) -> Array:
    """A read-only array over `axes`. One number stands for all; with `unlimited`, so does None."""
    array = as_array(field, _none_as_infinity(values) if unlimited else values)
    shape = tuple(len(axis.names) for axis in axes)
    if array.ndim == 0:
        array = np.full(shape, array)
    if array.shape != shape:
        wanted = " x ".join(f"{len(axis.names)} {axis.kind}s" for axis in axes) or "one number"
        raise InputError(f"{field}: expected {wanted}, but got {' x '.join(map(str, array.shape))} values")
    if unlimited:
        array[array > MAX_MAGNITUDE] = np.inf
    faults = (
        (np.isnan(array), "must be a number"),
        ((np.abs(array) > MAX_MAGNITUDE) & (not unlimited), f"must be at most {MAX_MAGNITUDE:g} in size"),
        ((array < 0) & (not signed), "must not be negative"),
        ((array == 0) & positive, "must be above zero"),
    )
    for mask, rule in faults:
        if mask.any():
            index = tuple(np.argwhere(mask)[0])
            place = "".join(f", {axis.kind} {axis.names[at]!r}" for axis, at in zip(axes, index, strict=True))
            raise InputError(f"{field}{place}: {rule}, but is {array[index]:g}")
    array.flags.writeable = False
    return array


def divisor(field: str, value: Any) -> float:
    """A number by which any other can be divided without overflow."""
    if (number := float(numbers(field, value, positive=True))) < 1 / MAX_MAGNITUDE:
        raise InputError(f"{field}: must be at least {1 / MAX_MAGNITUDE:g}, but is {number:g}")
    return number


def spans(field: str, values: Any, *axes: Axis) -> Array:
    """A start and an end in minutes, for each entry of `axes`. None is an open end, or a pair of them."""
    if axes and isinstance(values, list | tuple):
        values = [(None, None) if pair is None else pair for pair in values]
    try:
        array = as_array(field, values)
    except InputError as error:
        raise InputError(f"{error}; give a start and an end in minutes from midnight, as in (480, 720)") from None
    if array.shape != (*(len(axis.names) for axis in axes), 2):
        each = "".join(f" for each of {len(axis.names)} {axis.kind}s, depots first" for axis in axes)
        got = " x ".join(map(str, array.shape)) or "1"
        raise InputError(f"{field}: expected a start and an end in minutes{each}, but got {got} values")
    array = np.where(np.isnan(array), (0, np.inf), array)
    starts = numbers(f"{field} (start)", array[..., 0], *axes)
    array[..., 1] = numbers(f"{field} (end)", array[..., 1], *axes, unlimited=True)
    for at in np.flatnonzero(starts > array[..., 1]).tolist():
        start, end = array.reshape(-1, 2)[at]
        place = "".join(f", {axis.kind} {axis.names[at]!r}" for axis in axes)
        raise InputError(
            f"{field}{place}: ends at minute {end:g}, before it starts at minute {start:g}; "
            "past midnight, minutes count on from 1,440"
        )
    array.flags.writeable = False
    return array


def by_name(field: str, values: Any, axis: Axis, missing: Any) -> Any:
    """A mapping by name as a list in the order of `axis`. Anything else is left as it is."""
    if not isinstance(values, Mapping):
        return values
    given = {str(name): value for name, value in values.items()}
    with located(field):
        for name, count in Counter(selection(given, axis)).items():
            if count > 1:
                raise InputError(f"a depot and a customer are both called {name!r}; rename one, or give a list")
    return [given.get(name, missing) for name in axis.names]


def listed(given: Any) -> list[Any]:
    """Several names, or one alone."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def selection(given: Iterable[object], axis: Axis) -> tuple[str, ...]:
    """Some of the names of `axis`, in its order."""
    chosen = {str(name) for name in listed(given)}
    for name in sorted(chosen.difference(axis.names)):
        raise unknown(axis.kind, name, axis.names)
    return tuple(name for name in axis.names if name in chosen)


def demand_table(demands: ArrayLike, layout: str, dimensions: int) -> Array:
    """The demands, with a product axis added if the user left it out."""
    table = as_array("demands", demands)
    if table.ndim == dimensions - 1 > 0:
        table = np.expand_dims(table, 1)
    if table.ndim != dimensions:
        raise InputError(f"demands: expected {layout}, but got {table.ndim} dimensions")
    require_demand_fits(*table.shape)
    return table


def _none_as_infinity(values: Any) -> Any:
    if isinstance(values, list | tuple):
        return [_none_as_infinity(item) for item in values]
    return np.inf if values is None else values


def names(kind: str, given: Iterable[object] | None, count: int) -> tuple[str, ...]:
    """The user's names as strings, or "1", "2", ... when there are none."""
    if count < 1:
        raise InputError(f"there are no {kind}")
    require_within_limit(kind, count)
    if given is None:
        return tuple(str(number) for number in range(1, count + 1))
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{kind}: expected a list of names, but got {given!r:.40}")
    found: dict[str, int] = {}
    for position, item in enumerate(given, start=1):
        name = text(f"{kind}, entry {position}", item)
        if name in found:
            raise InputError(f"{kind}: entries {found[name]} and {position} are both called {name!r}")
        found[name] = position
    if len(found) != count:
        raise InputError(f"{kind}: there are {len(found)} names, but the data is for {count}")
    return tuple(found)


def text(field: str, value: object) -> str:
    if value is None or isinstance(value, list | dict) or not str(value).strip():
        raise InputError(f"{field}: expected a name, but got {value!r:.40}")
    try:
        str(value).encode()
    except UnicodeEncodeError:
        raise InputError(f"{field}: {value!a:.40} is not valid Unicode") from None
    return str(value)


def truth(field: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{field}: must be true or false, not {value!r:.40}")
    return bool(value)
