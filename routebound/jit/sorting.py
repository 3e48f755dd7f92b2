"""Sorting in place, for kernels, which cannot allocate."""

from routebound.jit import Floats, Ints, jit


@jit
def sort_by(items: Ints, count: int, keys: Floats) -> None:
    """Shell sort of the first `count` items, by keys[item] ascending."""
    gap = 1
    while gap < count // 9:
        gap = 3 * gap + 1
    while gap > 0:
        for position in range(gap, count):
            item, at = items[position], position
            while at >= gap and keys[items[at - gap]] > keys[item]:
                items[at] = items[at - gap]
                at -= gap
            items[at] = item
        gap //= 3
