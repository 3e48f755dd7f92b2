"""Shares tasks among threads, in a way that repeats."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle, islice
from typing import TypeVar

T = TypeVar("T")


def in_parallel(threads: int, count: int, task: Callable[[int, int], T]) -> list[T]:
    """task(thread, index) for each index. Which thread gets which is fixed, so that runs repeat."""
    used = min(threads, count)
    if used <= 1:
        return [task(0, index) for index in range(count)]

    def work(thread: int) -> list[T]:
        return [task(thread, index) for index in range(thread, count, used)]

    with ThreadPoolExecutor(used) as pool:
        shares = list(pool.map(work, range(used)))
    return [shares[index % used][index // used] for index in range(count)]


def for_all_threads(starts: Sequence[T], threads: int) -> list[T]:
    """With the first ones repeated, until no thread is left idle."""
    return list(islice(cycle(starts), math.ceil(len(starts) / threads) * threads))
