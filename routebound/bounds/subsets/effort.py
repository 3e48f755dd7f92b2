"""A limit on the work, counted in steps of about a nanosecond, so that the outcome does not depend on the clock."""

from routebound.jit import Record


class OutOfReach(Exception):
    """The instance needs more steps than it was given."""


class Effort(Record):
    steps_left: int


def spend(effort: Effort, steps: int = 0) -> None:
    """Kernels count down by themselves, and return early when nothing is left."""
    effort.steps_left -= steps
    if effort.steps_left < 0:
        raise OutOfReach
