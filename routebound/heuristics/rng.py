"""Random numbers for kernels, from explicit state (SplitMix64)."""

import numpy as np

from routebound.jit import Ints, Record, inline, jit


class Rng(Record):
    state: int


def seeded(*keys: int) -> Rng:
    """Independent streams for different keys."""
    return Rng(state=int(np.random.SeedSequence(keys).generate_state(1, np.uint64).view(np.int64)[0]))


@inline
def _random_bits(rng: Rng) -> int:
    """53 random bits, as many as a float holds."""
    state = np.uint64(rng.state) + np.uint64(0x9E3779B97F4A7C15)
    rng.state = np.int64(state)  # type: ignore[assignment]
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((state ^ (state >> np.uint64(31))) >> np.uint64(11))  # type: ignore[return-value]


@inline
def uniform(rng: Rng) -> float:
    return _random_bits(rng) * 2.0**-53


@inline
def below(rng: Rng, limit: int) -> int:
    """A whole number from 0 to limit - 1, by scaling 31 random bits."""
    return ((_random_bits(rng) >> 22) * limit) >> 31


@jit
def shuffle(rng: Rng, items: Ints, count: int) -> None:
    for last in range(count - 1, 0, -1):
        other = below(rng, last + 1)
        items[last], items[other] = items[other], items[last]
