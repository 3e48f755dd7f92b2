"""What a node of branch and price holds: its plans, and how far the work on it has come."""

from dataclasses import dataclass, replace
from enum import IntEnum, auto

from routebound.bounds.routing.branch_and_price.convergence import Relaxation
from routebound.bounds.routing.cuts.branching_rows import BranchingRow
from routebound.bounds.routing.partitioning.rows import Box
from routebound.bounds.tree import Node

# The sources of a bound.
GENERATION = "column generation"
BRANCHING = "branch and price"
ENUMERATION = "route enumeration"


class Step(IntEnum):
    NO_CUTS = auto()
    CAPACITY_CUTS = auto()
    ALL_CUTS = auto()
    STALLED = auto()


@dataclass
class Branch:
    """The plans whose counts are in the `box`, and whose flows keep the `rows`. `start` is where to go on from.

    As shares of the bound: `reach` is what the next enumeration tries to add, and once it has this `margin` over the
    other branches, it can wait.
    """

    box: Box
    start: Relaxation | None = None
    rows: tuple[BranchingRow, ...] = ()
    failures: int = 0
    tries_counts: bool = True
    step: Step = Step.NO_CUTS
    margin: float = 0.02
    reach: float = 0.003

    def within(self, *sides: Box | BranchingRow) -> "Branch":
        box = next((side for side in sides if isinstance(side, Box)), self.box)
        rows = (*self.rows, *(side for side in sides if isinstance(side, BranchingRow)))
        step = Step.ALL_CUTS if self.step is Step.STALLED else self.step
        return replace(self, box=box, rows=rows, step=step, failures=0)


def child(node: Node[Branch], *sides: Box | BranchingRow) -> Node[Branch]:
    return Node(node.state.within(*sides), node.bound, BRANCHING)
