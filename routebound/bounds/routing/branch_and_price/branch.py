"""What a node of branch and price holds: its plans, and how far the work on it has come."""

from dataclasses import dataclass, replace
from enum import Enum

from routebound.bounds.routing.branch_and_price.generation import Relaxation
from routebound.bounds.routing.cuts.branching_rows import BranchingRow
from routebound.bounds.routing.partitioning.rows import Box
from routebound.bounds.tree import Node

GENERATION, BRANCHING, ENUMERATION = "column generation", "branch and price", "route enumeration"


class Step(Enum):
    CAPACITY_CUTS, ALL_CUTS, STALLED = range(3)


@dataclass
class Branch:
    """The plans whose counts are in the `box`, and whose flows keep the `limits`. `start` is where to go on from.

    As shares of the bound: `reach` is what the next enumeration tries to add, and once it has this `lead` over the
    other branches, it can wait.
    """

    box: Box
    start: Relaxation | None = None
    limits: tuple[BranchingRow, ...] = ()
    counts_loads: bool = False
    tries_counts: bool = True
    step: Step = Step.CAPACITY_CUTS
    lead: float = 0.02
    reach: float = 0.003

    def within(self, *sides: Box | BranchingRow) -> "Branch":
        box = next((side for side in sides if isinstance(side, Box)), self.box)
        limits = (*self.limits, *(side for side in sides if isinstance(side, BranchingRow)))
        step = Step.ALL_CUTS if self.step is Step.STALLED else self.step
        return replace(self, box=box, limits=limits, step=step)


def child(node: Node[Branch], *sides: Box | BranchingRow) -> Node[Branch]:
    return Node(node.state.within(*sides), node.bound, BRANCHING)
