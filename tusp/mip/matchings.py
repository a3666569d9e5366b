"""Model (13)-(18) of Haahr and Lusby: x[m, t] = 1 if matching m, an arrival and a departure of one type, uses track t.

Starting units are arrivals before the first move, and a unit that stays is matched with the end of the plan. On a
two-ended track a variable also names the ends by which its unit comes and goes. A matching has no variable on a track
that bars its type, is closed to either of its moves, or must be cleared while it stays.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from milp import Model, Vector
from tusp.depot import TOLERANCE, Depot, End, Parking, Place
from tusp.measure import loose_counts
from tusp.mip.partial_sums import PartialSums

ENDS: tuple[End, End] = ("A", "B")
ANY_TRACK = START = -1
MOST_WRITTEN_OUT = 30_000
# A larger model would take gigabytes.
MOST_ENTRIES, MOST_MATCHINGS = 15_000_000, 250_000


class Event(NamedTuple):
    """An arrival or a departure. Loose units of one type are one arrival of several `units`, all at time 0."""

    time: int
    kind: int
    move: int = START
    track: int = ANY_TRACK
    units: int = 1


@dataclass(frozen=True)
class Variables:
    """One track's columns. A `departure` past the last one is the end of the plan."""

    columns: Vector
    arrival: Vector
    departure: Vector
    enters: Vector
    leaves: Vector


class MatchingModel:
    """Needs a depot whose stock never runs short. It does not make the depot repeat."""

    def __init__(self, depot: Depot) -> None:
        self.depot, self.model = depot, Model()
        self.arrivals, self.departures = _events(depot)
        self.never = len(self.departures)
        self._arrives = np.array([event.time for event in self.arrivals], dtype=int)
        self._departs = np.array([*(event.time for event in self.departures), np.iinfo(np.int32).max], dtype=int)
        self._units = np.array([event.units for event in self.arrivals], dtype=int)
        possible = list(islice(self._possible_matchings(), MOST_MATCHINGS + 1))
        self._matchings = np.array(possible, dtype=int).reshape(-1, 2).T
        self._compact = self.entries() > MOST_WRITTEN_OUT
        self.tracks: list[Variables] = []

    @property
    def is_too_large(self) -> bool:
        """If so, the model must not be built."""
        return self._matchings.shape[1] > MOST_MATCHINGS or self.entries() > MOST_ENTRIES

    def entries(self) -> int:
        """About how many entries the matrix has with every row written out."""
        arrival, departure = self._matchings
        last = self.departures[-1].time if self.departures else 0
        spans = np.minimum(self._departs[departure], last + 1) - np.maximum(self._arrives[arrival], 0)
        return int(np.abs(spans).sum()) * sum(8 if track.two_ended else 1 for track in self.depot.tracks)

    def build(self) -> Iterator[None]:
        """Adds the columns and rows, with a pause after each track."""
        arriving = self.model.add_empty_rows(len(self.arrivals), self._units, self._units)
        departing = self.model.add_empty_rows(self.never, 1, 1)
        for index, track in enumerate(self.depot.tracks):
            variables = self._add_variables(index)
            self.tracks.append(variables)
            leaving = variables.departure < self.never
            self.model.add_entries(arriving.start + variables.arrival, variables.columns, 1)  # (14)
            self.model.add_entries(
                departing.start + variables.departure[leaving], variables.columns[leaving], 1
            )  # (15)
            self._add_capacity(variables, track.length)
            self._add_order(variables, track.two_ended)
            self._add_trains(variables, track.two_ended)
            yield

    def parking(self, values: Vector) -> Parking:
        places: dict[int, Place] = {}
        start = []
        for index, (track, variables) in enumerate(zip(self.depot.tracks, self.tracks)):
            loose = []
            for chosen in np.flatnonzero(values[variables.columns] > 0.5):
                arrival, departure = self.arrivals[variables.arrival[chosen]], int(variables.departure[chosen])
                places[arrival.move] = index, ENDS[variables.enters[chosen]]
                if departure < self.never:
                    places[self.departures[departure].move] = index, ENDS[variables.leaves[chosen]]
                if arrival.time == 0:
                    # Each loose unit stands nearer to its own end than those that leave later.
                    side = (self.never - departure) * (-1 if variables.leaves[chosen] else 1)
                    loose += [(side, arrival.kind)] * round(values[variables.columns[chosen]])
            start.append((*track.start, *(kind for _, kind in sorted(loose))))
        return Parking(tuple(start), tuple(places[move] for move in range(len(self.depot.moves))))

    def _possible_matchings(self) -> Iterator[tuple[int, int]]:
        """No unit waits through a moment at which the depot has none of its type."""
        waiting: list[list[int]] = [[] for _ in self.depot.lengths]
        stock = [0] * len(waiting)
        events = [(event, False, index) for index, event in enumerate(self.arrivals)]
        for event, out, index in sorted(events + [(event, True, index) for index, event in enumerate(self.departures)]):
            stock[event.kind] += -1 if out else event.units
            if out:
                yield from ((arrival, index) for arrival in waiting[event.kind])
            else:
                waiting[event.kind].append(index)
            if not stock[event.kind]:
                waiting[event.kind] = []
        yield from ((arrival, self.never) for arrivals in waiting for arrival in arrivals)

    def _may_use(self, index: int) -> Vector:
        """Which matchings the track's length, types and closures allow."""
        depot, track = self.depot, self.depot.tracks[index]

        def allowed(event: Event) -> bool:
            is_open = event.move == START or index not in depot.moves[event.move].closed
            fits = depot.lengths[event.kind] <= track.length + TOLERANCE and track.admits([event.kind])
            return is_open and fits and event.track in (ANY_TRACK, index)

        arrival, departure = self._matchings
        may_come = np.array([allowed(event) for event in self.arrivals], dtype=bool)
        may_go = np.array([*map(allowed, self.departures), True], dtype=bool)
        usable = may_come[arrival] & may_go[departure]
        for made, cleared in depot.clear:
            if cleared == index:
                time = sum(len(move.types) for move in depot.moves[:made])
                usable &= (self._arrives[arrival] > time) | (self._departs[departure] <= time)
        return usable

    def _add_variables(self, index: int) -> Variables:
        track = self.depot.tracks[index]
        arrival, departure = self._matchings[:, self._may_use(index)]
        parts = []
        for enters in range(1 + track.two_ended):
            for leaves in range(1 + track.two_ended):
                kept = ((enters == 0) | (self._arrives[arrival] > 0)) & ((leaves == 0) | (departure < self.never))
                parts.append(np.stack(np.broadcast_arrays(arrival[kept], departure[kept], enters, leaves)))
        table = np.concatenate(parts, axis=1)
        most = np.where(table[1] == self.never, self._units[table[0]], 1)
        return Variables(np.array(self.model.add_columns(np.zeros(len(most)), upper=most), dtype=int), *table)

    def _add_capacity(self, variables: Variables, length: float) -> None:
        """(16), at the last of each run of arrivals: the others' rows are implied."""
        runs = np.searchsorted(self._departs, self._arrives)
        peaks = self._arrives[np.diff(runs, append=-1) != 0]
        lengths = np.array([self.depot.lengths[event.kind] for event in self.arrivals])
        rows = self.model.add_empty_rows(len(peaks), upper=length + TOLERANCE)
        arrives, departs = self._arrives[variables.arrival, None], self._departs[variables.departure, None]
        present, peak = np.nonzero((arrives <= peaks) & (peaks < departs))
        self.model.add_entries(rows.start + peak, variables.columns[present], lengths[variables.arrival[present]])

    def _add_order(self, variables: Variables, two_ended: bool) -> None:
        """(17). A unit is blocked by a later one that came by the end that it wants to leave by, and by any earlier
        one if it wants to leave by the end that it did not come by.
        """
        for end in range(1 + two_ended):
            leaving = (variables.leaves == end) & (variables.departure < self.never)
            self._add_cliques(variables, leaving, variables.enters == end, later=True)
            if two_ended:
                self._add_cliques(variables, leaving & (variables.enters != end), variables.enters >= 0, later=False)

    def _add_cliques(self, variables: Variables, blocked: Vector, blocking: Vector, later: bool) -> None:
        """Conflicts gathered as the paper suggests: for each arrival a and later departure d, the matchings of d that
        a would block and the matchings of a that stay past d exclude each other.
        """
        arrival, departure = np.nonzero(self._arrives[:, None] < self._departs[:-1])
        times = self._arrives if later else -self._arrives
        behind = PartialSums(
            variables.columns[blocked],
            variables.departure[blocked],
            times[variables.arrival[blocked]],
            departure,
            times[arrival],
        )
        staying = PartialSums(
            variables.columns[blocking],
            variables.arrival[blocking],
            -variables.departure[blocking],
            arrival,
            -departure,
        )
        chosen = np.flatnonzero(behind.sizes * staying.sizes)
        units = self._units[arrival[chosen]]
        rows = self.model.add_empty_rows(len(chosen), upper=units)
        behind.add_to(self.model, rows, chosen, units, self._compact)
        staying.add_to(self.model, rows, chosen, 1, self._compact)

    def _add_trains(self, variables: Variables, two_ended: bool) -> None:
        """The units of one move use the same track and end."""
        sides = (
            (self.arrivals, variables.arrival, variables.enters),
            (self.departures, variables.departure, variables.leaves),
        )
        for events, owner, ends in sides:
            for index, (event, following) in enumerate(pairwise(events)):
                for end in range(1 + two_ended) if event.move == following.move != START else ():
                    signs = ((owner == index).astype(int) - (owner == index + 1)) * (ends == end)
                    self.model.add_row(variables.columns[signs != 0], signs[signs != 0].tolist(), 0, 0)


def _events(depot: Depot) -> tuple[list[Event], list[Event]]:
    given = [(index, kind) for index, track in enumerate(depot.tracks) for kind in track.start]
    arrivals = [Event(time, kind, track=index) for time, (index, kind) in enumerate(given, -len(given))]
    arrivals += [Event(0, kind, units=units) for kind, units in enumerate(loose_counts(depot)) if units]
    departures: list[Event] = []
    units = ((number, move.out, kind) for number, move in enumerate(depot.moves) for kind in move.types)
    for time, (number, out, kind) in enumerate(units, 1):
        (departures if out else arrivals).append(Event(time, kind, number))
    return arrivals, departures
