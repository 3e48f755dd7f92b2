"""The PRP's figures by product, place and period, in the shapes in which users give them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from routebound.common.arrays import Array
from routebound.instances.validation import Axis, as_array, by_name, numbers

Values = ArrayLike | Mapping[str, Any]


def by_product(
    field: str, values: Any, product: Axis, period: Axis | None = None, *, missing: float = 0, positive: bool = False
) -> Array:
    """With `period`, the values may be products x periods. That axis is kept only if they vary along it."""
    values = by_name(field, values, product, missing)
    if period is None:
        return numbers(field, values, product, positive=positive)
    table = as_array(field, _broadcast_rows(values))
    if len(product.names) == 1 and table.ndim == 1 and len(table) != 1:
        table = table[None]
    if table.ndim < 2:
        return numbers(field, table, product)
    return _without_constant_periods(numbers(field, table, product, period))


def by_place(
    field: str, values: Any, place: Axis, product: Axis, period: Axis | None = None, *, unlimited: bool = False
) -> Array:
    """Places x products, and periods as in `by_product`. The axis of a single product may be left out."""
    has_one_product = len(product.names) == 1
    if isinstance(values, Mapping):
        values = _rows_of_mapping(field, values, place, product, missing=None if unlimited else 0)
        if period is not None:
            values = _broadcast_periods(values, has_one_product)
    if has_one_product and _is_flat_list(values):
        return numbers(field, values, place, unlimited=unlimited)[:, None]
    if period is not None:
        values = as_array(field, values)
        if has_one_product and values.ndim == 2 and values.shape[1] != 1:
            values = values[:, None]
        if values.ndim > 2:
            return _without_constant_periods(numbers(field, values, place, product, period))
    return numbers(field, values, place, product, unlimited=unlimited)


def _rows_of_mapping(field: str, values: Any, place: Axis, product: Axis, missing: float | None) -> list[Any]:
    """A row for each place. A single number stands for all products."""
    rows = [by_name(field, row, product, missing) for row in by_name(field, values, place, missing)]
    return [row if _is_list(row) else [row] * len(product.names) for row in rows]


def _broadcast_periods(rows: list[Any], has_one_product: bool) -> Any:
    """If any place has values by period, the single values of the others are repeated for each period."""
    if not any(_is_list(cell) for row in rows for cell in row):
        return _broadcast_rows(rows) if has_one_product else rows
    # With one product, a flat row lists that product's periods.
    rows = [[row] if has_one_product and _is_flat_list(row) else row for row in rows]
    cells = iter(_broadcast_rows([cell for row in rows for cell in row]))
    return [[next(cells) for _ in row] for row in rows]


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _is_flat_list(value: Any) -> bool:
    return _is_list(value) and not any(map(_is_list, value))


def _broadcast_rows(rows: Any) -> Any:
    """Beside rows by period, one number stands for a whole row."""
    if not isinstance(rows, list | tuple):
        return rows
    widths = [len(row) for row in rows if _is_list(row)]
    if not widths:
        return rows
    lists = (row if _is_list(row) else [row] for row in rows)
    return [list(row) * max(widths) if len(row) == 1 else row for row in lists]


def _without_constant_periods(table: Array) -> Array:
    return table[..., 0] if (table == table[..., :1]).all() else table
