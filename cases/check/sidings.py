"""The checker's picture of the depots: which units stand on which track, in which order."""

from collections import OrderedDict, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice, takewhile

from cases.check.faults import Fault
from cases.model.case import TOLERANCE, Track, Unit
from cases.model.plan import Start

Place = tuple[str, str]


class Sidings:
    """Tracks by (station, track). A move that breaks a rule is reported and then made anyway, as far as it can be,
    so that one slip gives one fault and the rest of the plan is still checked."""

    def __init__(self, tracks: Mapping[Place, Track]) -> None:
        self.faults: list[Fault] = []
        self.place: dict[str, Place] = {}
        self._tracks = tracks
        self._rows: dict[Place, OrderedDict[str, float]] = defaultdict(OrderedDict)  # from end B to end A
        self._taken: dict[Place, float] = defaultdict(float)

    def line_up(self, start: Iterable[Start], units: Mapping[str, Unit], lengths: Mapping[str, float]) -> None:
        """Puts the units where the plan starts them, and holds that against where the problem does."""
        for row in sorted(start, key=lambda row: row.position):
            place, unit = (row.station, row.track), units.get(row.unit)
            if unit is None or row.unit in self.place:
                self._fault("start", "is in start twice" if unit else "is not one of the units", row.unit, place)
                continue
            expected = len(self._rows[place]) + 1
            if row.position != expected:
                self._fault(
                    "start", f"has position {row.position}, but is number {expected} from end B", row.unit, place
                )
            for name in ("station", "track", "position"):
                if getattr(unit, name) not in (None, getattr(row, name)):
                    self._fault("start", f"must start at {name} {getattr(unit, name)}", row.unit, place)
            self.enter(row.unit, lengths[unit.type], place, "A")

    def enter(
        self, unit: str, length: float, place: Place, end: str, trip: str | None = None, time: int | None = None
    ) -> None:
        track = self._open(unit, place, end, trip, time)
        if unit in self.place:
            self._fault(
                "whereabouts", f"goes in, but already stands on {_named(self.place[unit])}", unit, place, trip, time
            )
            self.lift(unit)
        self.place[unit] = place
        self._rows[place][unit] = length
        self._rows[place].move_to_end(unit, last=end != "B")
        self._taken[place] += length
        if track and self._taken[place] > track.length_m + TOLERANCE:
            fault = f"overfills the track: {self._taken[place]:.10g} m of units on {track.length_m:.10g} m"
            self._fault("track_length", fault, unit, place, trip, time)

    def leave(self, unit: str, place: Place, end: str, trip: str | None = None, time: int | None = None) -> None:
        self._open(unit, place, end, trip, time)
        if self.place.get(unit) == (place[0], ""):
            pass
        elif self.place.get(unit) != place:
            actual = f"stands on {_named(self.place[unit])}" if unit in self.place else "is in no depot"
            self._fault("whereabouts", f"cannot come out here: it {actual}", unit, place, trip, time)
        else:
            from_end: Iterator[str] = iter(self._rows[place]) if end == "B" else reversed(self._rows[place])
            if ahead := list(islice(takewhile(unit.__ne__, from_end), 6)):
                names = ", ".join(ahead[:5]) + (" and more" if ahead[5:] else "")
                self._fault("blocked", f"cannot reach end {end} past {names}", unit, place, trip, time)
        self.lift(unit)

    def on(self, place: Place) -> tuple[str, ...]:
        """The units on a track, from end B."""
        return tuple(self._rows.get(place, ()))

    def standing(self) -> dict[Place, tuple[str, ...]]:
        """The units on each track that has any, from end B."""
        return {place: tuple(row) for place, row in self._rows.items() if row}

    def lose(self, unit: str, station: str | None) -> None:
        """After a move that names no track, the unit is somewhere at `station`, or on a train."""
        self.lift(unit)
        if station:
            self.place[unit] = (station, "")
            self._rows[station, ""][unit] = 0

    def lift(self, unit: str) -> None:
        """Takes a unit off whichever track it is on."""
        if place := self.place.pop(unit, None):
            self._taken[place] -= self._rows[place].pop(unit)

    def _open(self, unit: str, place: Place, end: str, trip: str | None, time: int | None) -> Track | None:
        track = self._tracks.get(place)
        if track is None:
            self._fault("track", "uses a track that does not exist", unit, place, trip, time)
        elif end != "A" and (end != "B" or track.access != "free"):
            self._fault("end", f"uses end {end}, which is not open on this track", unit, place, trip, time)
        return track

    def _fault(
        self, rule: str, what: str, unit: str, place: Place, trip: str | None = None, time: int | None = None
    ) -> None:
        self.faults.append(Fault(rule, f"{unit} {what}", trip, unit, place[0] or None, place[1] or None, time))


def _named(place: Place) -> str:
    return f"{place[0]} track {place[1]}".strip()
