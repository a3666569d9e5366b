"""Exchanges units of one type between stints, by changing who starts where and which tracks the moves use.

Every state of the search is a valid parking of the same trains, so the plan's cost never changes.
"""

from bisect import bisect_left

import numpy as np

from integration.depots.check import Parked
from integration.plans.routing import lineup
from integration.units.kernels import CLEAR, Day, State, anneal, replay
from integration.units.rules import UnitRules
from milp import Budget, Vector
from rsp.network.limits import after_visit
from tusp.depot import TOLERANCE, Place

# Each pass cools through these temperatures, in km, with so many steps for each event at each.
HEATS = (100.0, 50.0, 25.0, 12.0, 6.0, 2.0)
STEPS = 60
# Steps times events between two looks at the budget.
SLICE = 20_000_000


class Exchange:
    """After a search that failed, `faults` says by how many km each stint breaks a rule."""

    def __init__(self, rules: UnitRules) -> None:
        self.rules, self.stints = rules, rules.stints
        self._first_track = np.cumsum([0, *(len(check.tracks) for check in self.stints.checks)])
        self._order, places = self._timeline()
        self._day, starter = self._describe()
        track, end = np.array(places, dtype=np.int64).reshape(-1, 2).T.copy()
        self._state = State(track, end, starter)
        self.faults = np.zeros(len(self.stints.all))

    def search(self, budget: Budget, passes: int) -> tuple[Parked, ...] | None:
        """Each pass is twice as long as the one before. It gives up when one no longer halves the faults."""
        events, cost = len(self._order), self._replay()
        for number in range(passes if events else 0):
            before, steps = cost, STEPS * events * 2**number
            for heat in HEATS:
                for done in range(0, steps, SLICE // events):
                    if cost and not budget.spent:
                        cost = anneal(self._day, self._state, min(steps - done, SLICE // events), heat, done + number)
            if number and cost > before / 2:
                break
        if self._replay() or any(len(stint.pins) > 1 for stint in self.stints.all):
            return None
        day, state = self._day, self._state
        rows = [state.starter[day.place_track == track].tolist() for track in range(self._first_track[-1])]
        starts = [rows[first:past] for first, past in zip(self._first_track, self._first_track[1:])]
        moves = np.flatnonzero(day.action != CLEAR)
        places: list[Place] = [(int(state.track[n] - day.first_track[n]), "B" if state.end[n] else "A") for n in moves]
        return self.rules.parked(starts, places)

    def _replay(self) -> float:
        return replay(self._day, self._state, np.zeros(len(self.faults), np.int64), self.faults)

    def _timeline(self) -> tuple[list[tuple[int, int]], list[tuple[int, int]]]:
        """The events with the clearings between them, as (depot, event or -1), and the track and end of each."""
        events, depots = self.stints.events, self.stints.schedule.depots
        timed = []
        for n, event in enumerate(events):
            parking = depots[event.depot].parking
            assert parking
            track, end = parking.places[event.number]
            timed.append((n, 1, (event.depot, n), (self._first_track[event.depot] + track, end == "B")))
        for depot, check in enumerate(self.stints.checks):
            for closure, closed in zip(check.depot.closures, check.closures):
                if closed.clear:
                    before = bisect_left(events, closure.start, key=lambda event: event.moment.time)
                    timed.append((before, 0, (depot, -1), (self._first_track[depot] + closed.track, False)))
        timed.sort()
        return [entry[2] for entry in timed], [entry[3] for entry in timed]

    def _describe(self) -> tuple[Day, Vector]:
        """Also returns the unit in each starting place."""
        rules, stints, types = self.rules, self.stints.all, self.rules.case.unit_types
        tracks = [track for check in self.stints.checks for track in check.tracks]
        events = [None if n < 0 else self.stints.events[n] for _, n in self._order]
        may_use = np.zeros((len(events), int(np.diff(self._first_track).max(initial=1))), dtype=bool)
        for n, event in enumerate(events):
            if event:
                kinds, own = [stints[stint].kind for stint in event.stints], self.stints.checks[event.depot].tracks
                may_use[n, : len(own)] = [t not in event.closed and track.admits(kinds) for t, track in enumerate(own)]
        depots = _whole([depot for depot, _ in self._order])
        series, allowances = np.argsort(depots, kind="stable"), [after_visit(kind, 0) for kind in types]
        starter, place_track, place_depot = _whole(self._starting_places()).reshape(-1, 3).T.copy()
        deepest = max((track.length for track in tracks), default=0) / min(kind.length_m for kind in types)
        day = Day(
            action=_whole([event.moment.out if event else CLEAR for event in events]),
            edge=np.cumsum([0, *(len(event.stints) if event else 0 for event in events)], dtype=np.int64),
            seats=_whole([stint for event in events if event for stint in event.stints]),
            first_track=_whole(self._first_track[depots]),
            may_use=may_use,
            series=series,
            rank=np.argsort(series),
            stint_kind=_whole([stint.kind for stint in stints]),
            km=_real([stint.km for stint in stints]),
            arrival=_real([stint.arrival for stint in stints]),
            visit_end=_real([stint.visit_end for stint in stints]),
            pin=_whole([min(stint.pins, default=-1) for stint in stints]),
            begun=_whole([n for n, stint in enumerate(stints) if stint.begun]),
            kind=_whole(rules.kinds),
            km_left=_real([left.km for left in rules.first]),
            due=_real([left.due for left in rules.first]),
            length=_real([kind.length_m for kind in types]),
            km_between=_real([left.km for left in allowances]),
            seconds_between=_real([left.due for left in allowances]),
            room=_real([track.length + TOLERANCE for track in tracks]),
            two_ended=_whole([track.two_ended for track in tracks]),
            place_track=place_track,
            place_depot=place_depot,
            is_spare=np.array([not unit.station and not unit.trip for unit in rules.case.units], dtype=bool),
            period=float(rules.period),
            depth=2 ** int(min(deepest, len(rules.kinds)) + 1).bit_length(),
        )
        return day, starter

    def _starting_places(self) -> list[tuple[int, int, int]]:
        """Each with its unit, track and depot."""
        rules, places = self.rules, []
        for depot, tracks in enumerate(lineup(self.stints)):
            for track, units in enumerate(tracks, self._first_track[depot]):
                for row in map(rules.row.__getitem__, units):
                    places.append((row, track, -2 if rules.case.units[row].track else depot))
        left_out = {rules.row[unit.name] for unit in self.stints.network.graph.spares} - {row for row, *_ in places}
        return places + [(row, -1, -1) for row in sorted(left_out)]


def _whole(values: object) -> Vector:
    return np.array(values, dtype=np.int64)


def _real(values: object) -> Vector:
    return np.array(values, dtype=float)
