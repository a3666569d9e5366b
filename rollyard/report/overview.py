"""The top of a page: the headline figures, the cost's parts, and whatever needs attention."""

from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass
from typing import Any, NamedTuple

from cases import Fault, Yard, YardResult
from cases.model.times import format_time
from cases.model.words import counted


class Figure(NamedTuple):
    """A headline figure. A `bad` one is set apart. `was` is its value in an older plan."""

    label: str
    value: str
    note: str = ""
    bad: bool = False
    was: str = ""


class Item(NamedTuple):
    """A line that needs attention. Choosing it goes to its `target`: any of a unit, trip, station and time."""

    text: str
    target: Mapping[str, Any] = {}
    note: str = ""


class Concern(NamedTuple):
    """A list of what needs attention, for one cause."""

    title: str
    items: Sequence[Item]
    bad: bool = False


class CostRow(NamedTuple):
    """A part of the cost, and in words the quantity that it prices."""

    label: str
    quantity: str
    cost: float


class DepotFill(NamedTuple):
    """The most `metres` of units that a depot ever holds, in its `room`.

    `when` is the `time` in words. At the start there is no `time`.
    """

    station: str
    metres: float
    room: float
    time: int | None = None
    when: str = "at the start"

    @property
    def share(self) -> float:
        """Of the depot's length of track."""
        return self.metres / self.room if self.room else 0


@dataclass(frozen=True)
class Overview:
    """`all_clear` is shown if nothing needs attention."""

    figures: Sequence[Figure]
    concerns: Sequence[Concern]
    costs: Sequence[CostRow] = ()
    all_clear: str = ""
    depots: Sequence[DepotFill] = ()


def yard_overview(yard: Yard, result: YardResult, faults: Sequence[Fault]) -> Overview:
    """The top of a parking's page."""
    rows, claim, reason = result.stays or result.movements, result.summary.get("status"), result.summary.get("reason")
    unparked = [stay for stay in result.stays if not stay.track]
    missing = not rows and claim in ("infeasible", "unknown")
    status = Figure("Status", "Valid", f"the solver says: {claim}".replace("_", " ") if claim else "keeps every rule")
    if missing or faults:
        status = Figure("Status", str(claim).capitalize(), "there is no parking", True) if missing else invalid(faults)
    figures = [
        status,
        Figure("Units parked", f"{len(result.stays) - len(unparked):,} of {len(yard.stays):,}", bad=bool(unparked))
        if yard.stays
        else Figure("Movements", f"{len(yard.movements):,}"),
        Figure("Tracks used", f"{len({row.track for row in rows if row.track})} of {len(yard.tracks)}"),
    ]
    swapped = [new for old, new in zip(yard.stays, result.stays) if old.departure != new.departure]
    concerns = [
        broken(faults),
        Concern("Why", [Item(str(reason.get("message")))] if isinstance(reason, dict) else [], True),
    ]
    for noun, stays in (("unparked unit", unparked), ("changed departure", swapped)):
        items = [
            Item(
                f"{s.unit} ({s.type}), {_clock(s.arrival)} to {_clock(s.departure)}",
                {"unit": s.unit, "time": s.arrival},
            )
            for s in stays
        ]
        concerns.append(Concern(counted(len(stays), noun), items))
    return Overview(figures, concerns, all_clear="No parking was found." if missing else "Every unit has a track.")


def invalid(faults: Sized) -> Figure:
    """The status of a result that breaks rules."""
    return Figure("Status", "Invalid", counted(len(faults), "broken rule"), True)


def broken(faults: Sequence[Fault]) -> Concern:
    """The checker's faults, each leading to where it is."""
    items = [Item(str(f), {name: getattr(f, name) for name in ("unit", "trip", "station", "time")}) for f in faults]
    return Concern(counted(len(faults), "broken rule"), items, True)


def _clock(time: int) -> str:
    """As the files write it, without seconds that are zero."""
    return format_time(time, short=True)
