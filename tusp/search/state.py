"""A depot part of the way through its moves, and the ways to go on."""

from operator import itemgetter
from typing import NamedTuple

from tusp.measure import Counts
from tusp.search.bounds import Vector
from tusp.search.stacks import Stack, Step

Trail = tuple["Trail", int, Step] | None
"""The moves made so far, last first: the earlier trail, a track and its step."""


class State(NamedTuple):
    """`pool` counts the loose units that are still undecided, and is empty if there are none."""

    stacks: tuple[Stack, ...]
    value: Vector
    clutter: float
    pool: Counts
    trail: Trail


Option = tuple[float, int, Step, State]
"""One way to make the next move: its rank (low is good), the track, the step, and the state before it."""
by_rank = itemgetter(0)


def charged(option: Option, charge: float) -> Option:
    """The option with a charge that all later states inherit."""
    rank, track, step, state = option
    return rank + charge, track, Step(step.stack, step.value, step.clutter + charge, step.end, step.drawn), state
