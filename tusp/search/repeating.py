"""Parks a depot so that every track ends as it started.

With no given start the moves form a ring, which may be cut anywhere. It is cut where the depot is emptiest: if it is
empty there the problem is an ordinary one, and otherwise few units have to find their way back. Likely starts are
tried beside a slow walk through all starts, which is what makes the answer exact.
"""

from collections.abc import Generator, Iterator
from dataclasses import replace
from itertools import count, islice
from operator import mul

from tusp.depot import TOLERANCE, Contents, Depot, Parking, Preferences
from tusp.measure import Counts, backwards, loose_counts, stocks, window
from tusp.replay import contents, final_contents
from tusp.search.effort import Effort
from tusp.search.goals import rule_numbers
from tusp.search.one_type import park_by_type
from tusp.search.proof import TURN, Runner, Search, attempt, race
from tusp.search.space import Space

FIRST_ALLOWANCE = 6  # steps per move for a likely start
GROWTH = 1.3

Found = Generator[None, None, Parking | None]
"""Pauses like a `Search`, and returns a parking if it found one."""


def park_repeating(depot: Depot, plain: Space, prefer: Preferences | None) -> Parking | None:
    """None if the depot cannot repeat. `plain` is the same depot without that rule, and must have a root."""
    effort = plain.effort
    if plain.stocks[0] != plain.stocks[-1] or plain.first_broken_bound():
        return None
    if not prefer and (parking := park_by_type(depot, effort)):
        return parking
    cut = 0 if any(track.start for track in depot.tracks) else _emptiest(depot)
    ring = _Ring(_rotated(depot, cut), effort, prefer and [*prefer[cut:], *prefer[:cut]])
    runners = [Runner(ring.all_starts(), 1), Runner(_failure(plain), 1, len(depot.moves))]
    if any(stock := next(stocks(ring.depot))):
        runners.insert(0, Runner(ring.likely_starts(stock), 4 if any(ring.depot.loose) else 1))
    outcome = race(runners, effort)
    return _rotated_back(ring.depot, outcome, cut) if isinstance(outcome, Parking) else None


class _Ring:
    """A depot that must repeat, whose first move may be any of the real ones."""

    def __init__(self, depot: Depot, effort: Effort, prefer: Preferences | None) -> None:
        self.depot, self.effort, self.prefer = depot, effort, prefer

    def all_starts(self) -> Search:
        """Tries every start to the end, and so always settles the depot."""
        for start in _starts(self.depot, self.effort):
            yield None
            if start is not None:
                yield from _parkings_only(self._between(self.depot, start, start, self.prefer))
        yield len(self.depot.moves) + 1

    def likely_starts(self, stock: Counts) -> Search:
        """Tries the starts and the ends of parkings that need not repeat, for longer each time."""
        depot, size = self.depot, len(self.depot.moves)
        for turn in count():
            steps = FIRST_ALLOWANCE * (size + 10) * GROWTH ** min(turn, 60)
            start = tuple(track.start for track in depot.tracks)
            if any(depot.loose):
                loose = yield from self._within(
                    attempt(Space(depot, self.effort, prefer=self.prefer, seed=turn)), steps
                )
                if loose is None:
                    yield None
                    continue
                start, end = loose.start, final_contents(depot, loose)
                if start == end:
                    yield loose
                if turn % 2 == 0 and _is_start(depot, end):
                    start = end
            yield (yield from self._from_both_sides(start, steps, turn))

    def _from_both_sides(self, start: Contents, steps: float, seed: int) -> Found:
        """Undoes the moves from the end back to the emptiest moment, then makes the others so as to meet them there.

        A search takes units off a full depot much more easily than it puts them in given places.
        """
        depot, size = self.depot, len(self.depot.moves)
        middle = _emptiest(depot) or size
        late = _started(backwards(window(depot, middle, size), ()), start)
        wishes = self.prefer or [None] * size
        space = Space(late, self.effort, prefer=wishes[middle:][::-1], seed=seed)
        undone = yield from self._within(attempt(space), steps)
        if undone is None:
            return None
        meeting = final_contents(late, undone)
        early = self._between(window(depot, 0, middle), start, meeting, wishes[:middle], seed)
        made = yield from self._within(early, steps)
        return made and Parking(start, made.places + undone.places[::-1])

    def _between(
        self, depot: Depot, start: Contents, end: Contents, prefer: Preferences | None, seed: int = 0
    ) -> Search:
        if any(end[track] for made, track in depot.clear if made == len(depot.moves)):
            return iter(())
        return attempt(Space(_started(depot, start), self.effort, prefer=prefer, ending=end, seed=seed))

    def _within(self, search: Search, steps: float) -> Found:
        for outcome in search:
            if outcome is not None:
                return outcome if isinstance(outcome, Parking) else None
            if steps < 0:
                break
            yield None
            steps -= TURN
        return None


def _failure(plain: Space) -> Search:
    """A depot that cannot be parked once cannot repeat."""
    for outcome in attempt(plain):
        if isinstance(outcome, Parking):
            return
        yield outcome


def _parkings_only(search: Search) -> Search:
    for outcome in search:
        if isinstance(outcome, int):
            return
        yield outcome


def _emptiest(depot: Depot) -> int:
    """The number of moves after which the units are shortest in all."""
    loads = [sum(map(mul, stock, depot.lengths)) for stock in stocks(depot)]
    return loads.index(min(loads))


def _started(depot: Depot, start: Contents) -> Depot:
    tracks = tuple(track._replace(start=units) for track, units in zip(depot.tracks, start))
    return replace(depot, tracks=tracks, loose=())


def _is_start(depot: Depot, units: Contents) -> bool:
    """Whether these contents keep the given start, and leave empty what must be."""
    kept = all(own[: len(track.start)] == track.start for track, own in zip(depot.tracks, units))
    return kept and not any(units[track] for made, track in depot.clear if not made)


def _rotated(depot: Depot, cut: int) -> Depot:
    """The ring of moves, begun after the first `cut`. A track that is clear at one end of it is clear at both."""
    size = len(depot.moves)
    clear = {((made - cut) % max(size, 1), track) for made, track in depot.clear}
    clear |= {(size, track) for made, track in clear if not made}
    loose = next(islice(stocks(depot), cut, None)) if cut else depot.loose
    moves = depot.moves[cut:] + depot.moves[:cut]
    return replace(depot, moves=moves, loose=loose, clear=tuple(sorted(clear)), repeats=False)


def _rotated_back(ring: Depot, parking: Parking, cut: int) -> Parking:
    rest = len(ring.moves) - cut
    start = next(islice(contents(ring, parking), rest, None))
    return Parking(tuple(map(tuple, start)), parking.places[rest:] + parking.places[:rest])


def _starts(depot: Depot, effort: Effort) -> Iterator[Contents | None]:
    """Every way to place the loose units, but for exchanges of tracks that are alike. None is a pause."""
    tracks = depot.tracks
    clearings = [[made for made, track in depot.clear if track == index] for index in range(len(tracks))]
    alike = list(zip(tracks, rule_numbers(depot, clearings)))
    twin = [max((n for n in range(index) if alike[n] == alike[index]), default=None) for index in range(len(tracks))]
    waiting: list[tuple[Contents, tuple[int, ...], Counts]] = [((), (), loose_counts(depot))]
    while waiting:
        effort.step()
        filled, added, pool = waiting.pop()
        index = len(filled)
        if index == len(tracks):
            yield None if any(pool) else filled
            continue
        track, earlier = tracks[index], twin[index]
        units = track.start + added
        room = track.length + TOLERANCE - sum(depot.lengths[kind] for kind in units)
        later_room = sum(later.length + TOLERANCE for later in tracks[index + 1 :])
        in_order = earlier is None or units <= filled[earlier]
        if in_order and sum(map(mul, pool, depot.lengths)) <= later_room + TOLERANCE:
            waiting.append(((*filled, units), (), pool))
        for kind, left in enumerate(pool if in_order and 0 not in clearings[index] else ()):
            if left and track.admits([kind]) and depot.lengths[kind] <= room + TOLERANCE:
                waiting.append((filled, (*added, kind), (*pool[:kind], left - 1, *pool[kind + 1 :])))
        if effort.steps % TURN == 0:
            yield None
