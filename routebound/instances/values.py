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
    """With `period`, it may be products x periods, and keeps that axis only if it varies."""
    values = by_name(field, values, product, missing)
    if period is None:
        return numbers(field, values, product, positive=positive)
    table = as_array(field, _even(values))
    if len(product.names) == 1 and table.ndim == 1 and len(table) != 1:
        table = table[None]
    return numbers(field, table, product) if table.ndim < 2 else _steady(numbers(field, table, product, period))


def by_place(
    field: str, values: Any, place: Axis, product: Axis, period: Axis | None = None, *, unlimited: bool = False
) -> Array:
    """Places x products, and periods as in `by_product`. The axis of a single product may be left out."""
    single, missing = len(product.names) == 1, None if unlimited else 0
    if isinstance(values, Mapping):
        rows = [by_name(field, row, product, missing) for row in by_name(field, values, place, missing)]
        values = [row if _is_list(row) else [row] * len(product.names) for row in rows]
        if period is not None and any(_is_list(cell) for row in values for cell in row):
            cells = iter(_even([cell for row in values for cell in _by_products(row, single)]))
            values = [[next(cells) for _ in _by_products(row, single)] for row in values]
        elif period is not None and single:
            values = _even(values)
    if single and _is_list(values) and not any(map(_is_list, values)):
        return numbers(field, values, place, unlimited=unlimited)[:, None]
    if period is not None:
        values = as_array(field, values)
        if single and values.ndim == 2 and values.shape[1] != 1:
            values = values[:, None]
        if values.ndim > 2:
            return _steady(numbers(field, values, place, product, period))
    return numbers(field, values, place, product, unlimited=unlimited)


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _by_products(row: Any, single: bool) -> Any:
    """A single product's row of periods is that product's."""
    return [row] if single and not any(map(_is_list, row)) else row


def _even(rows: Any) -> Any:
    """Beside rows by period, one number stands for a whole row."""
    if not isinstance(rows, list | tuple) or not (widths := [len(row) for row in rows if _is_list(row)]):
        return rows
    lists = (row if _is_list(row) else [row] for row in rows)
    return [list(row) * max(widths) if len(row) == 1 else row for row in lists]


def _steady(table: Array) -> Array:
    return table[..., 0] if (table == table[..., :1]).all() else table
