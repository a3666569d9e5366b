"""Finds stops whose coordinates cannot be right, and puts them where the timetable says that they are."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise

from cases.gtfs.feed.journeys import Journey
from cases.gtfs.feed.places import Point, along, straight_km
from cases.gtfs.feed.stops import Stop
from cases.gtfs.notes import Notes

TOP_KMH = {"metro": 160, "monorail": 160, "tram": 120}
TOP_KMH_OTHERWISE = 400
# A hop is suspect at this many times the trip's usual speed, but never below the given one.
SUSPECT_FACTOR, SUSPECT_KMH = 4, 100
ROUNDING_S = 90
"""Timetables are often in whole minutes, so a hop may take longer than it seems to."""
DETOUR = 2
"""A middle stop is moved only if the way through it is this many times the way past it. Else its times may be wrong."""
OUTLYING = 3
"""A first or last stop is moved only if its hop is this many times the trip's longest."""
MOST_MISPLACED = 8
"""In a row."""


def mend_places(journeys: Sequence[Journey], stops: dict[str, Stop], notes: Notes) -> list[Journey]:
    """The journeys with their misplaced stops moved, as they also are in `stops`."""
    slowest: dict[tuple[Stop, ...], Journey] = {}
    for journey in journeys:
        if journey.duration > slowest.setdefault(journey.stops, journey).duration:
            slowest[journey.stops] = journey
    namesakes = defaultdict(list)
    for stop in stops.values():
        namesakes[stop.name.casefold()].append(stop)
    moved: dict[str, Stop] = {}
    doubtful = []
    # The trips with most stops are the best witnesses.
    for journey in sorted(slowest.values(), key=lambda each: -len(each.stops)):
        course = _Course(journey, [moved.get(stop.id, stop) for stop in journey.stops])
        for at, estimate in course.misplaced().items():
            stop = course.stops[at]
            others = [stops.get(stop.parent), *(namesakes[stop.name.casefold()] if stop.name else ())]
            places = (other.point for other in others if other and other.point)
            point = next((place for place in places if course.reaches(at, place)), estimate)
            moved[stop.id] = course.stops[at] = stop._replace(point=point)
            course.points[at] = point
        if hop := course.impossible_hop():
            doubtful.append(f"{journey.listing.id} ({hop})")
    named = [f"{stop.name} ({stop.id})" for stop in moved.values()]
    notes.name("Placed by the running times, as no train could reach where stops.txt puts it: {}", named, "stop")
    notes.name("Doubtful: {} faster than any train, so a place or a time is wrong", doubtful)
    stops.update(moved)
    mended = {pattern: tuple(moved.get(stop.id, stop) for stop in pattern) for pattern in slowest}
    return [journey._replace(stops=mended[journey.stops]) for journey in journeys] if moved else list(journeys)


class _Course:
    """The stops of one journey that have a place, with the earliest that it leaves and the latest it reaches each."""

    def __init__(self, journey: Journey, stops: Sequence[Stop]) -> None:
        leaves = list(accumulate((times[1] if times else 0 for times in journey.times), max))
        duration = journey.duration
        arrives = list(accumulate((times[0] if times else duration for times in reversed(journey.times)), min))[::-1]
        placed = [at for at, stop in enumerate(stops) if stop.point]
        self.stops = [stops[at] for at in placed]
        self.points = [stop.point for stop in stops if stop.point]
        self._leaves, self._arrives = [leaves[at] for at in placed], [arrives[at] for at in placed]
        self._top_kmh = TOP_KMH.get(journey.listing.stock, TOP_KMH_OTHERWISE)
        self._speeds = [self._kmh(at - 1, at) for at in range(1, len(placed))]
        # The lower quartile, since one misplaced stop spoils two hops.
        usual_kmh = sorted(self._speeds or [0.0])[len(self._speeds) // 4]
        self._suspect_kmh = min(self._top_kmh, max(SUSPECT_KMH, SUSPECT_FACTOR * usual_kmh))
        self._sound: list[int] = []

    def misplaced(self) -> dict[int, Point]:
        """A likelier place for each stop that is far off."""
        if max(self._speeds, default=0) <= self._suspect_kmh:
            return {}
        self._sound = sound = self._longest_possible()
        if len(sound) < 2:
            return {}
        found: dict[int, Point] = {}
        for first, last in pairwise(sound):
            if self._length(range(first, last + 1)) > DETOUR * self._km(first, last):
                found |= {at: self._estimate(at, first, last) for at in range(first + 1, last)}
        longest = max(self._km(*hop) for hop in pairwise(sound))
        if sound[0] > 0 and self._is_outlying(sound[0] - 1, longest):
            found |= {at: self._estimate(at, sound[0], sound[1]) for at in range(sound[0])}
        if sound[-1] < len(self.stops) - 1 and self._is_outlying(sound[-1], longest):
            found |= {at: self._estimate(at, sound[-2], sound[-1]) for at in range(sound[-1] + 1, len(self.stops))}
        return found

    def reaches(self, at: int, point: Point) -> bool:
        """Whether a misplaced stop could be at `point`."""
        other = min(self._sound, key=lambda sound: abs(sound - at))
        return straight_km(point, self.points[other]) <= self._suspect_kmh * self._hours(min(at, other), max(at, other))

    def impossible_hop(self) -> str | None:
        """The first hop that no train could make in its time."""
        for at in range(1, len(self.stops)):
            if self._kmh(at - 1, at) > self._top_kmh:
                return " to ".join(stop.name or stop.id for stop in self.stops[at - 1 : at + 1])
        return None

    def _longest_possible(self) -> list[int]:
        """The most stops that one train could call at in these times; of several such sets, the shortest way."""
        best: list[tuple[int, float, int]] = []  # by the last stop: how many, minus their km, and the stop before
        for at in range(len(self.stops)):
            earlier = range(max(0, at - MOST_MISPLACED - 1), at)
            possible = (before for before in earlier if self._kmh(before, at) <= self._suspect_kmh)
            ways = [(best[before][0] + 1, best[before][1] - self._km(before, at), before) for before in possible]
            best.append(max(ways, default=(1, 0.0, -1)))
        chain = [max(range(len(best)), key=best.__getitem__)]
        while best[chain[-1]][2] >= 0:
            chain.append(best[chain[-1]][2])
        return chain[::-1]

    def _is_outlying(self, at: int, longest: float) -> bool:
        return self._kmh(at, at + 1) > self._top_kmh and self._km(at, at + 1) > OUTLYING * longest

    def _estimate(self, at: int, first: int, last: int) -> Point:
        """Where a train that runs steadily from `first` to `last` is at the stop's time."""
        start, time, end = ((self._leaves[each] + self._arrives[each]) / 2 for each in (first, at, last))
        share = (time - start) / (end - start) if end > start else (at - first) / (last - first)
        return along(self.points[first], self.points[last], share)

    def _length(self, places: range) -> float:
        return sum(self._km(*hop) for hop in pairwise(places))

    def _km(self, first: int, last: int) -> float:
        return straight_km(self.points[first], self.points[last])

    def _hours(self, first: int, last: int) -> float:
        return (self._arrives[last] - self._leaves[first] + ROUNDING_S) / 3600

    def _kmh(self, first: int, last: int) -> float:
        return self._km(first, last) / self._hours(first, last)
