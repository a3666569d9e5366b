"""A schedule as the challenge's solution file holds it: one list of events for each train."""

import csv
import io
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from cases.io.output import StrPath, write_file
from rsum.files.layout import format_instant

COLUMNS = ("train", "time", "event", "resource", "gate", "complement")
EVENTS = (
    "EnterSystem",
    "ExitSystem",
    "EnterResource",
    "ExitResource",
    "Arrival",
    "Departure",
    "BegMaintenance",
    "EndMaintenance",
    "BegJunction",
    "EndJunction",
    "BegDisjunction",
    "EndDisjunction",
)


class Event(NamedTuple):
    """One row. `gate` is a label such as `A3`; `complement` an arrival, a departure, a job type or a convoy."""

    train: str
    time: int
    kind: str
    resource: str
    gate: str = ""
    complement: str = ""


class Visit(NamedTuple):
    """A train on a resource over [enter, exit), and what happens to it there. A gate is blank at the horizon."""

    train: str
    resource: str
    enter: int
    exit: int
    gate_in: str
    gate_out: str
    events: tuple[Event, ...] = ()


@dataclass(frozen=True)
class Schedule:
    """A train with no events is cancelled."""

    events: tuple[Event, ...] = ()

    @cached_property
    def trains(self) -> Mapping[str, list[Event]]:
        trains: dict[str, list[Event]] = {}
        for event in self.events:
            trains.setdefault(event.train, []).append(event)
        return trains

    @cached_property
    def visits(self) -> Mapping[str, tuple[Visit, ...]]:
        """Each train's visits in order. Events that do not pair up are left out."""
        return {train: _visits(events) for train, events in self.trains.items()}

    def write(self, path: StrPath) -> None:
        text = io.StringIO()
        rows = [COLUMNS, *((event.train, format_instant(event.time), *event[2:]) for event in self.events)]
        # A blank last cell ends each line in a semicolon. Python 3.13 refuses one in the line terminator.
        csv.writer(text, delimiter=";", lineterminator="\n").writerows([*row, ""] for row in rows)
        write_file(path, text.getvalue().encode())  # as bytes: the challenge's format has no byte-order mark


def _visits(events: list[Event]) -> tuple[Visit, ...]:
    visits, entry, inside = [], None, list[Event]()
    for event in events:
        if event.kind == "EnterResource":
            entry, inside = event, []
        elif event.kind != "ExitResource":
            inside.append(event)
        elif entry is not None:
            visits.append(
                Visit(event.train, entry.resource, entry.time, event.time, entry.gate, event.gate, tuple(inside))
            )
            entry = None
    return tuple(visits)
