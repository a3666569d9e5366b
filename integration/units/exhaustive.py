"""Tries every start and every parking of a small schedule, with named units. Its "no" is a proof."""

from collections import defaultdict
from collections.abc import Iterator

from integration.depots.check import Parked
from integration.units.rules import UnitRules
from milp import Budget, Undecided
from rsp.network.limits import Allowance
from tusp.depot import TOLERANCE, End, Place

Row = tuple[int, ...]
"""The units on a track, from end B."""
Rows = tuple[Row, ...]


class Exhaustive:
    """Tracks are numbered through all depots."""

    def __init__(self, rules: UnitRules, budget: Budget) -> None:
        self.rules, self.stints, self.budget = rules, rules.stints, budget
        checks, self.graph = self.stints.checks, self.stints.network.graph
        self.tracks = [track for check in checks for track in check.tracks]
        self.first_track = [sum(len(check.tracks) for check in checks[:n]) for n in range(len(checks) + 1)]
        pinned = {unit for stint in self.stints.all for unit in stint.pins}
        # Of units that nothing tells apart, only one is tried in each place.
        self._alike = [
            (kind, left, row in pinned and row + 1, unit.station)
            for row, (kind, left, unit) in enumerate(zip(rules.kinds, rules.first, rules.case.units))
        ]
        self._clear: dict[tuple[int, int], list[int]] = defaultdict(list)
        for depot, (check, parked) in enumerate(zip(checks, self.stints.schedule.depots)):
            for made, track in check.problem(parked.demands).clear:
                self._clear[depot, made].append(self.first_track[depot] + track)
        self._dead_ends: set[object] = set()

    def search(self) -> tuple[Parked, ...] | None:
        """Raises `Undecided` if the budget runs out."""
        left, unit_of = list(self.rules.first), {}
        for number, stint in enumerate(self.stints.all):
            if stint.begun:
                unit = unit_of[number] = min(stint.pins)
                if len(stint.pins) > 1 or not (rest := self.rules.after(left[unit], stint)):
                    return None
                left[unit] = rest
        for start in self._starts(0, (), frozenset()):
            self._dead_ends.clear()
            if any(start[track] for (_, made), tracks in self._clear.items() if not made for track in tracks):
                continue
            if (places := self._play(0, start, start, tuple(left), unit_of)) is not None:
                by_depot = [start[first:past] for first, past in zip(self.first_track, self.first_track[1:])]
                return self.rules.parked(by_depot, places)
        return None

    def _starts(self, depot: int, rows: Rows, taken: frozenset[int]) -> Iterator[Rows]:
        """Every way to go on from the rows of the depots before this one."""
        if depot == len(self.graph.depots):
            yield rows
            return
        own, row = self.graph.depots[depot], self.rules.row
        given = tuple(tuple(row[unit.name] for unit in units) for units in own.given)
        loose = frozenset(row[unit.name] for unit in own.loose)
        spares = frozenset(row[unit.name] for unit in self.graph.spares) - taken
        wanted = self.stints.schedule.depots[depot].demands.spares
        for filled in self._fill(self.first_track[depot], given, loose, spares, wanted):
            yield from self._starts(depot + 1, rows + filled, taken.union(*filled))

    def _fill(
        self, track: int, rows: Rows, loose: frozenset[int], spares: frozenset[int], wanted: tuple[int, ...]
    ) -> Iterator[Rows]:
        """Puts all loose units, and the wanted spares, on these rows, of which the first is that track's."""
        self._keep_time()
        if not loose and not any(wanted):
            yield rows
            return
        if not rows:
            return
        candidates = loose | {unit for unit in spares if wanted[self.rules.kinds[unit]]}
        for unit in {self._alike[unit]: unit for unit in sorted(candidates, reverse=True)}.values():
            if self._holds(track, longer := (*rows[0], unit)):
                fewer = tuple(n - (unit in spares and kind == self.rules.kinds[unit]) for kind, n in enumerate(wanted))
                yield from self._fill(track, (longer, *rows[1:]), loose - {unit}, spares - {unit}, fewer)
        yield from ((rows[0], *rest) for rest in self._fill(track + 1, rows[1:], loose, spares, wanted))

    def _play(
        self, number: int, start: Rows, rows: Rows, left: tuple[Allowance, ...], unit_of: dict[int, int]
    ) -> list[Place] | None:
        """The places of the events from this one on."""
        self._keep_time()
        if number == len(self.stints.events):
            return [] if not self.rules.period or self._repeats(start, rows, unit_of) else None
        if (state := (number, rows, tuple(unit_of.values()))) in self._dead_ends:
            return None
        event = self.stints.events[number]
        for own, end in self._places(event.depot, event.closed):
            track = self.first_track[event.depot] + own
            # Seen from the end that is used, which is last.
            row, now_left, units = rows[track][:: 1 if end == "A" else -1], left, {}
            if not event.moment.out:
                row += tuple(unit_of[stint] for stint in event.stints)
            elif after := self._sent_out(units := dict(zip(event.stints, row[::-1])), len(event.stints), left):
                row, now_left = row[: -len(units)], after
            else:
                continue
            moved = (*rows[:track], row[:: 1 if end == "A" else -1], *rows[track + 1 :])
            if not self._holds(track, row) or any(moved[n] for n in self._clear[event.depot, event.number + 1]):
                continue
            if (rest := self._play(number + 1, start, moved, now_left, unit_of | units)) is not None:
                return [(own, end), *rest]
        self._dead_ends.add(state)
        return None

    def _places(self, depot: int, closed: frozenset[int]) -> Iterator[Place]:
        for own, track in enumerate(self.stints.checks[depot].tracks):
            ends: tuple[End, ...] = ("A", "B") if track.two_ended else ("A",)
            yield from ((own, end) for end in ends if own not in closed)

    def _sent_out(self, units: dict[int, int], wanted: int, left: tuple[Allowance, ...]) -> tuple[Allowance, ...]:
        """What all units have left once these have done their stints; nothing if they may not."""
        now_left = list(left)
        for number, unit in units.items():
            stint = self.stints.all[number]
            rest = left[unit] if self.rules.period else self.rules.after(left[unit], stint)
            if not rest or stint.kind != self.rules.kinds[unit] or stint.pins - {unit}:
                return ()
            now_left[unit] = rest
        return tuple(now_left) if len(units) == wanted else ()

    def _holds(self, track: int, row: Row) -> bool:
        kinds = [self.rules.kinds[unit] for unit in row]
        length = sum(self.graph.lengths[kind] for kind in kinds)
        return length <= self.tracks[track].length + TOLERANCE and self.tracks[track].admits(kinds)

    def _repeats(self, start: Rows, rows: Rows, unit_of: dict[int, int]) -> bool:
        kinds = self.rules.kinds
        if any([kinds[unit] for unit in last] != [kinds[unit] for unit in first] for last, first in zip(rows, start)):
            return False
        takes_over = {last: first for pair in zip(rows, start) for last, first in zip(*pair)}
        for unit in list(takes_over):
            duties = []
            while unit in takes_over:
                duties.append([stint for stint, own in unit_of.items() if own == unit])
                unit = takes_over.pop(unit)
            if not self.rules.keeps_rotation(duties):
                return False
        return True

    def _keep_time(self) -> None:
        if self.budget.spent:
            raise Undecided
