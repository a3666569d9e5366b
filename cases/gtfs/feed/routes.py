"""Which of a feed's routes to import."""

from collections import Counter
from collections.abc import Collection, Container, Iterable, Mapping
from typing import NamedTuple

from cases.errors import InputError, quoted
from cases.gtfs.feed.files import Feed, optional, whole
from cases.gtfs.feed.modes import MODES, RAILWAYS, mode_of
from cases.model.words import counted, listed

_RAIL_WORDS = {"rail", "railway", "train", "tren", "treno", "tram", "subway", "s-tog", "s-bahn", "u-bahn"}


class Choice(NamedTuple):
    """What the user asked for. Agencies and routes are ids or names, and route types numbers or modes."""

    agencies: Collection[str] = ()
    routes: Collection[str] = ()
    route_types: Collection[str] = ()


class Route(NamedTuple):
    """A row of routes.txt."""

    id: str
    short_name: str
    long_name: str
    type: int | None
    agency: str
    left_out: str = ""
    """Why it is not imported; "" if it is."""
    trip_types: Container[int] = ()
    """The types that are imported among trips that are marked as other than their route."""

    @property
    def name(self) -> str:
        """What passengers call it."""
        return self.short_name or self.long_name or self.id


def read_routes(feed: Feed, choice: Choice | None) -> dict[str, Route]:
    """Every route by its id. One that is chosen by name is taken whatever its type, unless types are chosen too.

    With no `choice` all are taken, and no fault is raised.
    """
    agencies = {row[0]: row[1] for row in feed.table("agency", (), ("agency_id", "agency_name"), needed=False)}
    only_agency = next(iter(agencies)) if len(agencies) == 1 else ""
    types = _numbers(choice.route_types or RAILWAYS) if choice else frozenset[int]()
    found: dict[str, Route] = {}
    table = feed.table("routes", ("route_id", "route_type"), ("route_short_name", "route_long_name", "agency_id"))
    for key, kind, short, long, agency in table:
        route = Route(key, short, long, optional(whole, kind), agency or only_agency)
        if choice:
            route = _judged(route, agencies.get(route.agency, ""), choice, types)
        first = found.setdefault(key, route)
        if choice and bool(first.left_out) != bool(route.left_out):
            raise table.error("route_id", key, "this route is listed twice, and only one of the two is to be imported")
    agencies |= {route.agency: "" for route in found.values() if route.agency not in agencies}
    if choice:
        _require_known("agency", choice.agencies, agencies.items())
        _require_known("route", choice.routes, [(each.id, each.short_name, each.long_name) for each in found.values()])
    return found


def is_named(route: Route, names: Iterable[str]) -> bool:
    """Whether one of the names is the route's id, short name or long name."""
    return bool(_folded(names) & _folded((route.id, route.short_name, route.long_name)))


def _judged(route: Route, agency_name: str, choice: Choice, types: frozenset[int]) -> Route:
    if choice.agencies and not _folded(choice.agencies) & _folded((route.agency, agency_name)):
        return route._replace(left_out="of other agencies")
    if choice.routes and not is_named(route, choice.routes):
        return route._replace(left_out="not asked for")
    if route.type in types or (choice.routes and not choice.route_types):
        return route._replace(trip_types=types)
    kind = "unknown, as route_type is no number" if route.type is None else f"{route.type} ({mode_of(route.type)})"
    return route._replace(left_out=f"of type {kind}", trip_types=types)


def left_out_notes(routes: Mapping[str, Route], trips: Counter[str]) -> list[str]:
    """A line for each reason why routes were left out. `trips` counts each route's trips that are not taken."""
    groups: dict[str, list[Route]] = {}
    for route in routes.values():
        if route.left_out and trips[route.id]:
            groups.setdefault(route.left_out, []).append(route)
    notes = []
    for reason, group in groups.items():
        # Feeds do type railways as buses. Those that sound like one come first, so that the cut list shows them.
        group.sort(key=lambda route: not _RAIL_WORDS & _folded(f"{route.short_name} {route.long_name}".split()))
        cure = " If any is a railway, choose it with --route or --route-type." if reason.startswith("of type") else ""
        notes.append(f"Left out: {counted(len(group), 'route')} {reason}: {listed(map(_label, group), 20)}.{cure}")
    return notes


def _label(route: Route) -> str:
    both = route.short_name and route.long_name and route.short_name != route.long_name
    return f"{route.short_name} ({route.long_name})" if both else route.name


def _folded(names: Iterable[str]) -> set[str]:
    return {name.strip().casefold() for name in names if name}


def _numbers(route_types: Iterable[str | int]) -> frozenset[int]:
    numbers: set[int] = set()
    for word in (str(kind).strip().lower() for kind in route_types):
        try:
            numbers.update(MODES.get(word) or [whole(word)])
        except ValueError:
            raise InputError(f"{quoted(word)} is no route type. Give a number, or {', '.join(MODES)}.") from None
    return frozenset(numbers)


def _require_known(noun: str, asked: Iterable[str], known: Collection[tuple[str, ...]]) -> None:
    names = _folded(name for each in known for name in each)
    for name in asked:
        if name.strip().casefold() not in names:
            choices = listed((" / ".join(dict.fromkeys(filter(None, each[:2]))) for each in known), 30)
            raise InputError(f"The feed has no {noun} with the id or name {quoted(name)}. It has: {choices or 'none'}.")
