"""Finds another day for one train, by a shortest path through its compositions. Compiled."""

from typing import NamedTuple

import numpy as np

from milp import Vector
from milp.compiled import inner

NONE = -1
# The kinds of change at a leg, in the order in which a path takes them: the end of the leg before, and then into it.
END, LINK, START, CANCEL = 0, 1, 2, 3
FAR = 1e30


class Trains(NamedTuple):
    """Chains of legs. Each has a stop before each leg, and one after the last. Changes are sorted by stop and kind."""

    first_stop: Vector  # by train
    edge: Vector  # the changes of stop s and kind k are edge[4 s + k] up to the next edge
    may_part: Vector  # by stop: whether both legs may run without being linked
    arriving: Vector
    leaving: Vector
    going_in: Vector
    coming_out: Vector
    moment_in: Vector
    moment_out: Vector
    cost: Vector
    guide: Vector  # the reduced cost
    wait_edge: Vector  # change j counts in the platform rows waits[wait_edge[j]:wait_edge[j + 1]]
    waits: Vector


class Scratch(NamedTuple):
    """By stop of the train and composition: the cheapest way there, and its change into the leg and end before it."""

    least: Vector
    entry: Vector
    ending: Vector
    noise: Vector
    block_price: Vector  # by depot and composition
    changed: Vector  # by depot


@inner
def cheapest_day(
    trains: Trains,
    scratch: Scratch,
    train: int,
    current: Vector,
    block_price: Vector,
    depot_of: Vector,
    shake: float,
    loyalty: float,
    focus: int,
    day: Vector,
) -> bool:
    """Sets `day`, like `current`, to each stop's end and entry. False if there is none.

    A change costs its guide, the price of its blocks at their depots, and noise of size `shake`. The current ones are
    cheaper by `loyalty`, but at the stop `focus` they are shunned.
    """
    first, past = trains.first_stop[train], trains.first_stop[train + 1]
    least, offset, mask = scratch.least, np.random.randint(len(scratch.noise)), len(scratch.noise) - 1
    for stop in range(past - first + 1):
        for composition in range(least.shape[1]):
            least[stop, composition] = FAR
    least[0, 0] = 0.0
    for stop in range(first, past):
        before, here = least[stop - first], stop - first + 1
        ended, ending = FAR, NONE
        for kind in range(4):
            # Without a link, the leg before was cancelled or has ended.
            parts = ended < before[0] and (kind == CANCEL or trains.may_part[stop])
            for change in range(trains.edge[4 * stop + kind], trains.edge[4 * stop + kind + 1]):
                value = before[trains.arriving[change]] if kind <= LINK or not parts else ended
                if value >= FAR:
                    continue
                value += trains.guide[change] + shake * scratch.noise[(offset + change) & mask]
                if trains.going_in[change]:
                    value += block_price[depot_of[trains.moment_in[change]], trains.going_in[change]]
                if trains.coming_out[change]:
                    value -= block_price[depot_of[trains.moment_out[change]], trains.coming_out[change]]
                if change == current[stop, 1] or change == current[stop, 0]:
                    value += 1e6 * shake if stop == focus else -loyalty
                if kind == END and value < ended:
                    ended, ending = value, change
                elif kind != END and value < least[here, trains.leaving[change]]:
                    composition = trains.leaving[change]
                    least[here, composition], scratch.entry[here, composition] = value, change
                    scratch.ending[here, composition] = ending if kind != LINK and parts else NONE
        if stop == past - 1:
            least[here, 0], scratch.entry[here, 0] = min(ended, before[0]), NONE
            scratch.ending[here, 0] = ending if ended < before[0] else NONE
    composition = 0
    if least[past - first, 0] >= FAR:
        return False
    for stop in range(past - 1, first - 1, -1):
        ending, entry = scratch.ending[stop - first + 1, composition], scratch.entry[stop - first + 1, composition]
        day[stop, 0], day[stop, 1] = ending, entry
        composition = trains.arriving[ending] if ending != NONE else trains.arriving[entry] if entry != NONE else 0
    return True
