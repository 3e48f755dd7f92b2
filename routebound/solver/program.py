"""A linear or mixed-integer program as sparse arrays."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from routebound.common.arrays import Array


@dataclass(frozen=True)
class Program:
    """Minimise offset + costs x, with row_lower <= matrix x <= row_upper and lower <= x <= upper."""

    costs: Array
    lower: Array
    upper: Array
    integer: NDArray[np.bool_]
    matrix: Any
    row_lower: Array
    row_upper: Array
    offset: float = 0.0

    def value(self, solution: Array) -> float:
        return float(self.offset + self.costs @ solution)

    def relaxed(self) -> "Program":
        return replace(self, integer=np.zeros_like(self.integer))

    def with_integers_fixed(self, solution: Array) -> "Program":
        whole = np.round(solution)
        bounds = {side: np.where(self.integer, whole, getattr(self, side)) for side in ("lower", "upper")}
        return replace(self.relaxed(), lower=bounds["lower"], upper=bounds["upper"])

    def restricted_to(self, columns: Any) -> "Program":
        vectors = {name: getattr(self, name)[columns] for name in ("costs", "lower", "upper", "integer")}
        return replace(self, matrix=self.matrix[:, columns], **vectors)

    def with_rows(self, rows: Any, lower: Any, upper: Any) -> "Program":
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, rows]),
            row_lower=np.append(self.row_lower, np.broadcast_to(lower, rows.shape[0])),
            row_upper=np.append(self.row_upper, np.broadcast_to(upper, rows.shape[0])),
        )


def matrix_of(entries: Iterable[tuple[Any, Any, Any]], shape: tuple[int, int]) -> Any:
    """From rows, columns and values, which are broadcast against each other."""
    flat = ([part.ravel() for part in np.broadcast_arrays(*entry)] for entry in entries)
    rows, columns, values = map(np.concatenate, zip(*flat, strict=True))
    return sparse.csc_array((values.astype(float), (rows, columns)), shape)
