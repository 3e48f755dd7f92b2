"""Keeps the map's labels from covering each other. Each level of zoom doubles the one before it."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

LEVELS = 8
_CELL_WIDTH = 12
_CELL_HEIGHT = 6


class Box(NamedTuple):
    """A line of text. Its point moves with the zoom; its edges, which are measured from that point, do not."""

    x: float
    y: float
    left: float
    right: float
    down: float = 0

    def cells(self, level: int) -> Iterator[tuple[int, int, int]]:
        x = self.x * 2**level
        y = self.y * 2**level + self.down
        across = range(int((x + self.left) // _CELL_WIDTH), int((x + self.right) // _CELL_WIDTH) + 1)
        return product([level], across, range(int((y - 4) // _CELL_HEIGHT), int((y + 4) // _CELL_HEIGHT) + 1))


class Room:
    def __init__(self) -> None:
        self._taken: set[tuple[int, int, int]] = set()

    def first_level(self, box: Box, least: int = 0) -> int:
        """At which it is clear of all that was taken; LEVELS if it never is."""
        return next((level for level in range(least, LEVELS) if self._taken.isdisjoint(box.cells(level))), LEVELS)

    def take(self, box: Box, first_level: int) -> None:
        for level in range(first_level, LEVELS):
            self._taken.update(box.cells(level))
