"""Groups a feed's stops into stations."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from cases.gtfs.feed.journeys import Journey
from cases.gtfs.feed.places import Point, straight_km
from cases.gtfs.feed.stops import Stop, lineage
from cases.gtfs.notes import Notes

ACROSS_THE_TRACKS_M = 150
"""Within this, a stop where trips only end and one where they only start may be one terminus, whatever their names."""

_PLATFORM = (
    "platform|plat|plt|pf|track|trk|gleis|gl|bahnsteig|bstg|steig|voie|quai|spoor|perron|peron|binario|bin|and[eé]n|"
    "v[ií]a|plataforma|linha|spor|sp[aå]r|raide|laituri|tor|kolej|n[aá]stupi[sš]t[eě]|v[aá]g[aá]ny|платформа|путь"
)
_DIRECTION = "(?:north|south|east|west|in|out)-?bound|[nsew]b|arrivals?|departures?"
_CODE = r"(?:\d{1,3}[a-z]?|[a-z]\d{0,2}|[ivx]{2,4})"
_SUFFIX = re.compile(
    rf"[\s,:/(\[–-]+(?:(?:{_PLATFORM})(?:\.?\s+|\.|\s*#|(?=\d)){_CODE}(?:\s*[/&+-]\s*{_CODE})?"
    rf"|(?:{_DIRECTION})(?: platform)?|\d+\.? (?:{_PLATFORM}))[)\]]?$|\s*\d+番(?:線|のりば)$",
    re.IGNORECASE,
)


class Stations(NamedTuple):
    """The station of each stop that a trip calls at, by the stop's id, and where each station is."""

    of: dict[str, str]
    points: dict[str, Point | None]

    def path(self, stops: Iterable[Stop]) -> tuple[str, ...]:
        """The stations of these stops. Two platforms of one station in a row count once."""
        names = [self.of[stop.id] for stop in stops]
        return tuple(name for name, before in zip(names, [None, *names]) if name != before)


def group_stops(
    stops: dict[str, Stop],
    journeys: Sequence[Journey],
    linked: Iterable[tuple[Stop, Stop]],
    near_m: float,
    notes: Notes,
) -> Stations:
    """A stop's station is its parent, joined with those within `near_m` metres that have its name, platforms aside.

    `linked` are stops between which the feed has one train go on. Stations that share a name get their id in brackets.
    """
    patterns = {journey.stops for journey in journeys}
    used = {stop.id: stop for pattern in patterns for stop in pattern}
    tops = {key: lineage(stops, used[key])[-1] for key in sorted(used)}
    # A parent is listed once and may itself be misplaced. Its platforms' places are borne out by the trips.
    tops = {
        key: top if _near(top, used[key], 2000) else top._replace(point=used[key].point) for key, top in tops.items()
    }
    namesakes: dict[str, list[Stop]] = defaultdict(list)
    for top in {top.id: top for top in tops.values()}.values():
        namesakes[_bare_name(top).casefold()].append(top)
    groups = _Groups(group for alike in namesakes.values() for group in _clusters(alike, near_m))
    for one, other in linked:
        if _near(one, other, near_m):
            groups.join(tops[one.id], tops[other.id])
    starts, ends = ({tops[pattern[end].id].id for pattern in patterns} for end in (0, -1))
    hops = {(tops[one.id].id, tops[other.id].id) for each in patterns for one, other in (each[:2], each[-2:])}
    apart = []
    for one, other in _halves_of_termini(groups.all(), starts, ends, min(near_m, ACROSS_THE_TRACKS_M)):
        if {(one.id, other.id), (other.id, one.id)} & hops:
            continue
        if _stem(one).casefold() == _stem(other).casefold() != "":
            groups.join(one, other)
        else:
            apart.append(f"{one.name} ({one.id}) and {other.name} ({other.id})")
    doubt = "Doubtful: {} of stops, close by, where trips only end and only start. If one station, give them one name"
    notes.name(doubt, apart, "pair")
    named = _named(groups.all(), starts | ends)
    names = {top.id: name for name, group in named.items() for top in group}
    return Stations({key: names[top.id] for key, top in tops.items()}, {name: named[name][0].point for name in named})


class _Groups:
    def __init__(self, groups: Iterable[list[Stop]]) -> None:
        self._of = {stop.id: group for group in groups for stop in group}

    def join(self, one: Stop, other: Stop) -> None:
        kept, gone = self._of[one.id], self._of[other.id]
        if kept is not gone:
            kept += gone
            self._of |= {stop.id: kept for stop in gone}

    def all(self) -> list[list[Stop]]:
        return list({group[0].id: group for group in self._of.values()}.values())


def _bare_name(stop: Stop) -> str:
    """Without the platform or the direction."""
    name = _SUFFIX.sub("", stop.name)
    if stop.platform and name == stop.name:
        name = re.sub(rf"[\s,:/(\[–-]+{re.escape(stop.platform)}[)\]]?$", "", name)
    return name or stop.name


def _stem(stop: Stop) -> str:
    """Also without a last word that could be a platform's number or letter."""
    return re.sub(rf" \(?{_CODE}\)?$", "", _bare_name(stop), flags=re.IGNORECASE)


def _halves_of_termini(
    groups: Sequence[list[Stop]], starts: set[str], ends: set[str], near_m: float
) -> Iterator[tuple[Stop, Stop]]:
    """Pairs of a stop where trips end and none starts, and one close by where it is the other way round."""

    def only(these: set[str], not_those: set[str]) -> list[Stop]:
        whole = (group for group in groups if not any(stop.id in not_those for stop in group))
        return [stop for group in whole for stop in group if stop.id in these and stop.point]

    for one, other in product(only(ends, starts), only(starts, ends)):
        if _near(one, other, near_m):
            yield one, other


def _named(groups: Sequence[list[Stop]], termini: set[str]) -> dict[str, list[Stop]]:
    def title(group: list[Stop]) -> str:
        for spelling in (lambda stop: stop.name, _bare_name, _stem):
            if len({spelling(stop).casefold() for stop in group}) == 1:
                return spelling(group[0])
        return _bare_name(group[0])

    # Only termini stand in a case's trips, so a namesake that trains merely pass does not cost one its plain name.
    ending = [group for group in groups if any(stop.id in termini for stop in group)]
    passed = [group for group in groups if not any(stop.id in termini for stop in group)]
    named: dict[str, list[Stop]] = {}
    uses: Counter[str] = Counter()
    for batch in (ending, passed):
        uses.update(title(group).casefold() for group in batch)
        for group in batch:
            name = title(group) or group[0].id
            if title(group) and uses[name.casefold()] > 1:
                name = f"{name} ({group[0].id})"
            while name in named:
                name = f"{name} ({group[0].id})"
            named[name] = group
    return named


def _clusters(alike: list[Stop], near_m: float) -> list[list[Stop]]:
    """Groups of stops linked by short steps. Where no place is given, the name alone decides."""
    if not alike[0].name:
        return [[stop] for stop in alike]
    groups, rest = [], alike
    while rest:
        group, rest = rest[:1], rest[1:]
        for member in group:
            near = [_near(member, stop, near_m) for stop in rest]
            group += [stop for stop, close in zip(rest, near) if close]
            rest = [stop for stop, close in zip(rest, near) if not close]
        groups.append(group)
    return groups


def _near(one: Stop, other: Stop, near_m: float) -> bool:
    if one.point is None or other.point is None:
        return one.point == other.point
    return straight_km(one.point, other.point) * 1000 <= near_m
