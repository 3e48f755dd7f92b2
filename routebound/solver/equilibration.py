"""Brings the rows and columns of a program to the sizes that HiGHS's absolute tolerances assume.

Scales are powers of two, which are exact. What no scale can mend, a term too small to be seen beside the
others in its row, is left out and the row widened to make up for it. That is a relaxation, so bounds stay true.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from routebound.common.arrays import Array
from routebound.solver.program import Program

# A program with no number outside these is left as it is.
_ORDINARY = (1e-3, 1e6)
# Where the greatest value of a column, and the greatest term of a row, are brought.
_SIZES = (1.0, 2.0**15)
# As a share of its row's greatest term.
_NEGLIGIBLE = 1e-6
_LEAST_COEFFICIENT = 1e-4
_LARGEST_ROW = 2.0**22
_MOST_ROUNDS = 40


class Equilibrated(NamedTuple):
    """A solution of `program` times `columns` is one of the original; so are its duals times `rows`."""

    program: Program
    columns: Array
    rows: Array
    is_relaxed: bool


def equilibrate(program: Program, *, relax: bool) -> Equilibrated:
    """Only with `relax` are negligible terms left out."""
    matrix = sparse.coo_array(program.matrix, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if all(map(_is_ordinary, (matrix.data, program.lower, program.upper, program.row_lower, program.row_upper))):
        return Equilibrated(program, np.ones(matrix.shape[1]), np.ones(matrix.shape[0]), False)
    lower, upper = _implied_bounds(program, matrix)
    sizes = np.maximum(np.abs(lower), np.abs(upper))
    terms = np.abs(matrix.data) * sizes[matrix.col]
    row_sizes = _greatest(matrix.row, np.where(np.isfinite(terms), terms, 0), matrix.shape[0])
    for limits, sign in ((program.row_lower, 1), (program.row_upper, -1)):
        # A limit that zero does not meet must be reached.
        row_sizes = np.maximum(row_sizes, np.where(np.isfinite(limits), sign * limits, 0))
    # An unbounded column is taken to be as large as it must be to balance its rows.
    balancing = _greatest(matrix.col, row_sizes[matrix.row] / np.abs(matrix.data), matrix.shape[1])
    columns = np.where(program.integer, 1, 1 / _scales(np.where(np.isfinite(sizes), sizes, balancing)))
    guessed = np.where(np.isfinite(terms), terms, np.abs(matrix.data) * balancing[matrix.col])
    row_sizes = np.maximum(row_sizes, _greatest(matrix.row, guessed, matrix.shape[0]))
    dropped = terms <= relax * _NEGLIGIBLE * row_sizes[matrix.row]
    row_lower, row_upper = _widened(program, matrix, dropped, lower, upper)
    if relax:
        row_lower, row_upper = _lowered(row_lower, row_sizes), -_lowered(-row_upper, row_sizes)
    # The rows that implied a column's bounds may be gone.
    loosened = np.isin(np.arange(len(sizes)), matrix.col[dropped])
    lower, upper = np.where(loosened, lower, program.lower), np.where(loosened, upper, program.upper)
    at_rows = matrix.row[~dropped]
    at_columns = matrix.col[~dropped]
    values = matrix.data[~dropped] * columns[at_columns]
    # HiGHS ignores the least coefficients, so a row that has some is made larger.
    lifted = _LEAST_COEFFICIENT * _greatest(at_rows, row_sizes[at_rows] / np.abs(values), len(row_sizes))
    rows = _scales(row_sizes, np.minimum(lifted, _LARGEST_ROW))
    scaled = replace(
        program,
        costs=program.costs * columns,
        lower=lower / columns,
        upper=upper / columns,
        matrix=sparse.csc_array((values * rows[at_rows], (at_rows, at_columns)), matrix.shape),
        row_lower=row_lower * rows,
        row_upper=row_upper * rows,
    )
    return Equilibrated(scaled, columns, rows, bool(terms[dropped].any()))


def _is_ordinary(numbers: Array) -> bool:
    sizes = np.abs(numbers[np.isfinite(numbers) & (numbers != 0)])
    return bool(((_ORDINARY[0] <= sizes) & (sizes <= _ORDINARY[1])).all())


def _greatest(groups: Any, values: Array, count: int) -> Array:
    greatest = np.zeros(count)
    np.maximum.at(greatest, groups, values)
    return greatest


def _scales(sizes: Array, least: Any = 0) -> Array:
    sizes = np.clip(np.where(sizes > 0, sizes, 1), 1e-150, 1e150)
    return np.asarray(2.0 ** np.round(np.log2(np.maximum(np.clip(sizes, *_SIZES), least) / sizes)))


def _implied_bounds(program: Program, matrix: Any) -> tuple[Array, Array]:
    """Bounds that every solution keeps, by propagating the rows. Rounding errors only ever widen them."""
    lower, upper = program.lower.astype(float), program.upper.astype(float)
    rows = matrix.row
    columns = matrix.col
    for _ in range(_MOST_ROUNDS):
        former = upper - lower
        for values, limits in ((matrix.data, program.row_upper), (-matrix.data, -program.row_lower)):
            nearest = np.where(values > 0, lower[columns], upper[columns])
            least, errors = (np.bincount(rows, part, len(limits)) for part in (values * nearest, abs(values * nearest)))
            usable = np.isfinite(limits[rows]) & np.isfinite(errors[rows])
            at = rows[usable]
            value = values[usable]
            # A row that cannot be met is HiGHS's to find.
            slack = np.maximum(limits[at] - least[at], 0) + 1e-13 * (errors[at] + np.abs(limits[at]))
            reach = nearest[usable] + slack / value
            np.minimum.at(upper, columns[usable][value > 0], reach[value > 0])
            np.maximum.at(lower, columns[usable][value < 0], reach[value < 0])
        lower = np.where(program.integer, np.ceil(lower - 1e-6), lower)
        upper = np.maximum(np.where(program.integer, np.floor(upper + 1e-6), upper), np.minimum(lower, program.upper))
        if not (upper - lower < former / 2).any():
            break
    return np.minimum(lower, program.upper), upper


def _widened(program: Program, matrix: Any, dropped: Any, lower: Array, upper: Array) -> tuple[Array, Array]:
    """The rows' limits, less the most and the least that their dropped terms can come to."""
    ends = matrix.data[dropped] * np.array([lower, upper])[:, matrix.col[dropped]]
    least, most = (np.bincount(matrix.row[dropped], part, matrix.shape[0]) for part in np.sort(ends, axis=0))
    return program.row_lower - most, program.row_upper - least


def _lowered(limits: Array, row_sizes: Array) -> Array:
    """HiGHS takes a lower limit near zero now for zero, now not, and may then see a contradiction."""
    least = _NEGLIGIBLE * row_sizes
    return np.where(np.abs(limits) >= least, limits, np.where(limits >= 0, 0, -least))
