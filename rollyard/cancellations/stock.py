"""What a plan leaves unused: the units that stand in each depot, and the room on its tracks."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby
from typing import NamedTuple

from cases import Case, Plan, Track, Unit, UnitType, itineraries
from cases.model.case import TOLERANCE
from cases.model.plan import Activity
from cases.model.slack import between_visits


class Idle(NamedTuple):
    """A unit's stay, with the `km` that it could drive on top of its work, and when it is `due`.

    A spare that the plan leaves out has no `track`.
    """

    unit: Unit
    track: str | None
    since: float
    until: float
    km: float
    due: float


class Stock:
    """The stays of a valid plan, for looking up by depot and time."""

    def __init__(self, case: Case, plan: Plan) -> None:
        self._types = {kind.name: kind for kind in case.unit_types}
        self._repeats = case.settings.repeat_h is not None
        self._positions = {start.unit: start.position for start in plan.start}
        self._tracks: dict[str, dict[str | None, Track]] = defaultdict(dict)
        for track in case.tracks:
            self._tracks[track.station][track.name] = track
        days = {unit: list(day) for unit, day in groupby(itineraries(case, plan), lambda step: step.unit)}
        self._spares = [
            Idle(unit, None, -math.inf, math.inf, *self._first_limits(unit))
            for unit in case.units
            if unit.name not in days
        ]
        self._stays: dict[str, dict[str, list[Idle]]] = defaultdict(lambda: defaultdict(list))
        changes: dict[tuple[str, str | None], list[tuple[float, float]]] = defaultdict(list)
        for unit in case.units:
            metres = self._types[unit.type].length_m
            for depot, idle in self._stays_of(unit, days.get(unit.name, [])):
                self._stays[depot][unit.name].append(idle)
                changes[depot, idle.track] += [(idle.since, metres), (idle.until, -metres)]
        self._fullest = {track: _Fullest(its) for track, its in changes.items()}

    def standing(self, depot: str, time: float) -> list[Idle]:
        """The units in a depot at a time, and the spares that could have been."""
        latest = (its[bisect_right(its, time, key=lambda idle: idle.since) - 1] for its in self._stays[depot].values())
        return [idle for idle in latest if idle.since <= time < idle.until] + self._spares

    def unburied(self, leaving: Sequence[Idle], depot: str, time: int) -> list[Idle]:
        """Those of the units that might be `leaving` that stand behind no other unit on a dead-end track."""

        def depth(stay: Idle) -> tuple[float, int]:
            return stay.since, self._positions[stay.unit.name] if stay.since == -math.inf else 0

        names = {idle.unit.name for idle in leaving}
        in_the_way: dict[str | None, tuple[float, int]] = {}
        for other in self.standing(depot, time) if leaving else ():
            if other.track and other.unit.name not in names and self._tracks[depot][other.track].access == "lifo":
                in_the_way[other.track] = max(depth(other), in_the_way.get(other.track, depth(other)))
        return [idle for idle in leaving if idle.track not in in_the_way or depth(idle) >= in_the_way[idle.track]]

    def has_room(self, idle: Idle, depot: str, time: int) -> bool:
        """Whether some track has the length for this unit from a time to the plan's end."""
        kind = self._types[idle.unit.type]
        for track in self._tracks[depot].values():
            fullest = self._fullest.get((depot, track.name))
            room = track.length_m - (fullest.after(time) if fullest else 0)
            if kind.length_m <= room + TOLERANCE and kind.name in (track.types or (kind.name,)):
                return True
        return False

    def _first_limits(self, unit: Unit) -> tuple[float, float]:
        km, due = self._limits(self._types[unit.type])
        return km if unit.km_left is None else unit.km_left, due if unit.due is None else unit.due

    def _limits(self, kind: UnitType) -> tuple[float, float]:
        """A rotation's limits run over several duties, so no claim about them is made for one."""
        return (math.inf, math.inf) if self._repeats else between_visits(kind)

    def _stays_of(self, unit: Unit, day: Sequence[Activity]) -> Iterator[tuple[str, Idle]]:
        most_km, due = self._first_limits(unit)
        # The km on the unit's clock at each visit, and at the end.
        readings = iter([step.km for step in day if step.activity == "visit" or step is day[-1]])
        driven = next(readings, 0)
        for step in day:
            if step.activity == "visit":
                km, seconds = self._limits(self._types[unit.type])
                most_km, due, driven = step.km + km, (step.end or 0) + seconds, next(readings)
            elif step.activity == "stay":
                since = -math.inf if step.start is None else step.start
                until = math.inf if step.end is None else step.end
                yield step.origin, Idle(unit, step.track, since, until, most_km - driven, due)


class _Fullest:
    """The most metres that a track holds from any time on."""

    def __init__(self, changes: list[tuple[float, float]]) -> None:
        changes.sort(key=lambda change: (change[0], -change[1]))  # in before out
        self._times = [time for time, _ in changes]
        loads = list(accumulate((metres for _, metres in changes), initial=0.0))
        self._most = list(accumulate(reversed(loads), max))[::-1]

    def after(self, time: int) -> float:
        return self._most[bisect_right(self._times, time)]
