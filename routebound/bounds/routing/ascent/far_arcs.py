"""Finds the few arcs, of all that lead to a customer, that can matter; with no matrix.

Customers lie in balls of sixteen. No walk from within a ball arrives for less than its cheapest one, less that one's
way to the centre, plus the way from the centre. That rules out most balls, sixteen at a time.
"""

import numpy as np

from routebound.common.arrays import Array, Indices
from routebound.jit import Floats, Floats2, Ints, Record, inline, ints, jit
from routebound.jit.lanes import WIDTH, Singles2, blocks, find_all, load, lowest_bit
from routebound.numeric.network import GRIDS, Network

_HUGE = 1e30
# Relative errors, with room to spare: of a sum in single precision, and of a length in double precision.
_SINGLE_ERROR = 1e-5
_DOUBLE_ERROR = 1e-14


class Balls(Record):
    """`member` lists the customers ball by ball, and `radius` is each one's way to its centre.

    `places` has three rows of lanes for each ball's members, and then for each sixteen centres. `costs` has one, with
    their cheapest walks. An arc costs at least the distance between places, less `slack`, in `unit`s.
    `tails` is where the answer goes. An arc's cost comes from `points` and the rounding, of which there is none
    if `divisor` is 0.
    """

    member: Ints
    radius: Floats
    places: Singles2
    costs: Singles2
    tails: Ints
    slack: float
    unit: float
    points: Floats2
    rate: float
    scale: float
    shift: float
    divisor: float


def _in_balls(points: Array, members: Indices) -> list[Indices]:
    """Halved along the widest axis. Only the last ball may be short."""
    if len(members) <= WIDTH:
        return [members]
    ranked = members[np.argsort(points[members, np.ptp(points[members], axis=0).argmax()], kind="stable")]
    half = WIDTH * -(-len(members) // (2 * WIDTH))
    return _in_balls(points, ranked[:half]) + _in_balls(points, ranked[half:])


def balls_of(network: Network, first: int) -> Balls:
    """Of the nodes from `first` on. On a sphere, the chord stands in for the arc."""
    points = network.points[first:]
    scale, shift, divisor = GRIDS.get(network.rounding, (1.0, 0.0, 0.0))
    places = (points - points.mean(axis=0)) * network.rate * (scale / divisor if divisor else 1)
    unit = float(np.abs(places).max()) or 1.0
    places = places / unit
    rounded_off = network.rate * (1 - shift) / divisor if divisor else 0
    member = np.concatenate(_in_balls(points, np.arange(len(points))))
    inner = np.pad(places[member], ((0, -len(member) % WIDTH), (0, 0)), "edge").reshape(-1, WIDTH, 3)
    centres = (inner.min(axis=1) + inner.max(axis=1)) / 2
    outer = np.pad(centres, ((0, -len(centres) % WIDTH), (0, 0))).reshape(-1, WIDTH, 3)
    lanes = blocks(3 * (len(inner) + len(outer)), np.float32)
    costs = blocks(len(inner) + len(outer), np.float32)
    lanes[:] = np.vstack([inner, outer]).transpose(0, 2, 1).reshape(-1, WIDTH)
    costs[:] = np.inf
    return Balls(
        member=member,
        radius=np.linalg.norm(inner - centres[:, None], axis=2).ravel(),
        places=lanes,
        costs=costs,
        tails=ints(len(member)),
        slack=_SINGLE_ERROR + rounded_off / unit,
        unit=unit,
        points=points,
        rate=network.rate,
        scale=scale,
        shift=shift,
        divisor=divisor,
    )


@inline
def arc_cost(balls: Balls, tail: int, head: int) -> float:
    """A hair less where floats could decide the rounding."""
    squares = 0.0
    for axis in range(3):
        squares += (balls.points[tail, axis] - balls.points[head, axis]) ** 2
    length = np.sqrt(squares) * (1 - _DOUBLE_ERROR)
    if balls.divisor:
        length = np.floor(balls.scale * length + balls.shift) / balls.divisor
    return float(balls.rate * length)


@inline
def _clipped(cost: float) -> float:
    """To what single precision holds."""
    return min(max(cost, -_HUGE), _HUGE) if cost < np.inf else np.inf


@jit
def enter_costs(balls: Balls, costs: Floats) -> None:
    """Of each customer's cheapest walk."""
    count = -(-len(balls.member) // WIDTH)
    for ball in range(count):
        least = np.inf
        for place in range(ball * WIDTH, min((ball + 1) * WIDTH, len(balls.member))):
            balls.costs[ball, place % WIDTH] = cost = _clipped(costs[balls.member[place]] / balls.unit)
            least = min(least, cost - balls.radius[place])
        balls.costs[count + ball // WIDTH, ball % WIDTH] = least


@inline
def _within(balls: Balls, row: int, x: float, y: float, z: float, limit: float) -> int:
    places = balls.places
    east = load(places, 3 * row) - x
    north = load(places, 3 * row + 1) - y
    up = load(places, 3 * row + 2) - z
    arrivals = load(balls.costs, row) + np.sqrt(east * east + north * north + up * up)
    return int(find_all(max(arrivals - limit, 0.0), 0.0))


@inline
def find_tails(balls: Balls, place: int, limit: float) -> int:
    """List all customers from which a walk may get to this member below the limit, and say how many."""
    count = -(-len(balls.member) // WIDTH)
    found = 0
    row = 3 * (place // WIDTH)
    lane = place % WIDTH
    x = balls.places[row, lane]
    y = balls.places[row + 1, lane]
    z = balls.places[row + 2, lane]
    limit = _clipped(limit / balls.unit) if limit < np.inf else _HUGE
    limit += _SINGLE_ERROR * abs(limit) + balls.slack
    for group in range(len(balls.costs) - count):
        close = _within(balls, count + group, x, y, z, limit)
        while close:
            ball = group * WIDTH + lowest_bit(close)
            close &= close - 1
            lanes = _within(balls, ball, x, y, z, limit)
            while lanes:
                balls.tails[found] = balls.member[ball * WIDTH + lowest_bit(lanes)]
                found += 1
                lanes &= lanes - 1
    return found
