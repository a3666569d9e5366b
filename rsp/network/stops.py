"""The ways in which one composition turns into another between two trips."""

from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple, TypeVar

import numpy as np

from milp import Vector
from rsp.network.compositions import Composition, Compositions

FRONT, REAR = 0, 1
SIDES = {"both": (FRONT, REAR), "front": (FRONT,), "rear": (REAR,), "none": ()}

Seat = TypeVar("Seat")


class Shape(IntEnum):
    """What a connection does with a train."""

    CANCEL = 0
    APPEAR = 1
    """The train is under way already."""
    GO_IN = 2
    COME_OUT = 3
    GO_ON = 4
    SPLIT = 5
    JOIN = 6


class Stop(NamedTuple):
    """All that decides which changes a connection allows.

    `turns` reverses the train on its way, and `turns_rear` the rear part of a split or a join. `couple` and `uncouple`
    are sides of the arriving train.
    """

    shape: Shape
    turns: bool = False
    turns_rear: bool = False
    couple: tuple[int, ...] = ()
    uncouple: tuple[int, ...] = ()


class Change(NamedTuple):
    """Compositions by number, and the side of the arriving train at which a block comes off or on.

    `rear` is the rear part that leaves a split or arrives at a join.
    """

    arriving: int = 0
    leaving: int = 0
    rear: int = 0
    going_in: int = 0
    coming_out: int = 0
    side: int = REAR


def change_table(compositions: Compositions, stop: Stop, keep_sides: bool) -> Vector:
    """One `Change` a row. Those that differ only in their side are one, unless units must be told apart."""
    distinct: dict[tuple[int, ...], Change] = {}
    for change in _changes(compositions, stop):
        distinct.setdefault(change if keep_sides else change[:-1], change)
    return np.array(list(distinct.values()), dtype=np.int32).reshape(-1, len(Change._fields))


def _changes(compositions: Compositions, stop: Stop) -> Iterator[Change]:
    def number(units: Composition, turned: bool = False) -> int:
        n = compositions.number[units]
        return int(compositions.reversed[n]) if turned else n

    if stop.shape is Shape.CANCEL:
        yield Change()
        return
    for n, units in enumerate(compositions.all[1:], 1):
        turned = number(units, stop.turns)
        match stop.shape:
            case Shape.APPEAR:
                yield Change(leaving=n)
            case Shape.GO_IN:
                yield Change(arriving=n, going_in=turned)
            case Shape.COME_OUT:
                yield Change(leaving=n, coming_out=turned)
            case Shape.GO_ON:
                yield Change(n, turned)
        if not compositions.is_train[n] or not (stop.shape >= Shape.SPLIT or stop.couple or stop.uncouple):
            continue
        for front, rear in compositions.cuts(units):
            if stop.shape is Shape.SPLIT:
                yield Change(n, number(front, stop.turns), number(rear, stop.turns_rear))
            if stop.shape is Shape.JOIN:
                yield Change(number(front, stop.turns), n, number(rear, stop.turns_rear))
            for side, block, rest in (FRONT, front, rear), (REAR, rear, front):
                if side in stop.uncouple:
                    yield Change(n, number(rest, stop.turns), going_in=number(block), side=side)
                if side in stop.couple:
                    yield Change(number(rest), turned, coming_out=number(block, stop.turns), side=side)


def carry(
    stop: Stop, side: int, leaving: int, arriving: Sequence[Seat], joining: Sequence[Seat]
) -> tuple[Sequence[Seat], Sequence[Seat]]:
    """Follows single units through a change: the train of `leaving` units that goes on, and the units that part.

    `joining` is the block that comes out, or the rear part of a join. What parts is the block that goes in, or the
    rear part of a split. All are listed front first.
    """

    def facing(units: Sequence[Seat], turned: bool = stop.turns) -> list[Seat]:
        return list(units[::-1] if turned else units)

    match stop.shape:
        case Shape.GO_IN:
            return [], facing(arriving)
        case Shape.SPLIT:
            return facing(arriving[:leaving]), facing(arriving[leaving:], stop.turns_rear)
        case Shape.JOIN:
            return facing(arriving) + facing(joining, stop.turns_rear), []
        case Shape.COME_OUT:
            return facing(joining), []
    if joining:
        in_front = (side == FRONT) != stop.turns
        return [*joining, *facing(arriving)] if in_front else [*facing(arriving), *joining], []
    cut = len(arriving) - leaving if side == FRONT else leaving
    front, rear = arriving[:cut], arriving[cut:]
    return (facing(rear), front) if side == FRONT else (facing(front), rear)
