"""Puts a program together from blocks of columns and rows, without Pyomo."""

from typing import Any

import numpy as np

from routebound.common.arrays import Indices
from routebound.solver.program import Program, matrix_of


class Builder:
    """A block is an array of numbers, with the shape that its arguments have when broadcast."""

    def __init__(self) -> None:
        self._columns: list[Any] = []
        self._rows: list[Any] = []
        self._entries: list[tuple[Any, Any, Any]] = []
        self.column_count = self._row_count = 0

    def columns(self, costs: Any, upper: Any, *, lower: Any = 0, integer: bool = False) -> Indices:
        block = np.broadcast_arrays(costs, lower, upper, integer)
        self._columns.append(np.reshape(block, (4, -1)))
        self.column_count += block[0].size
        return np.arange(self.column_count - block[0].size, self.column_count).reshape(block[0].shape)

    def rows(self, lower: Any, upper: Any) -> Indices:
        block = np.broadcast_arrays(lower, upper)
        self._rows.append(np.reshape(block, (2, -1)))
        self._row_count += block[0].size
        return np.arange(self._row_count - block[0].size, self._row_count).reshape(block[0].shape)

    def add(self, *entries: tuple[Any, Any, Any]) -> None:
        """Rows, columns and values."""
        self._entries += entries

    def program(self, offset: float = 0) -> Program:
        costs, lower, upper, integer = np.hstack(self._columns).astype(float)
        matrix = matrix_of(self._entries, (self._row_count, self.column_count))
        matrix.eliminate_zeros()
        row_lower, row_upper = np.hstack(self._rows).astype(float)
        return Program(costs, lower, upper, integer > 0, matrix, row_lower, row_upper, offset)
