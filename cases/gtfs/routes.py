"""Which of a feed's routes to import."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from cases.errors import InputError, quoted
from cases.gtfs.feed import Feed, whole
from cases.model.words import counted, listed

# Each mode's basic route types, then its extended ones.
MODES = {
    "rail": (2, *range(100, 200), *range(300, 400)),
    "metro": (1, 12, *range(400, 700)),
    "tram": (0, *range(900, 1000)),
    "bus": (3, 11, *range(200, 300), *range(700, 900)),
    "ferry": (4, *range(1000, 1100), *range(1200, 1300)),
    "cable": (5, 6, 7, *range(1300, 1500)),
}
RAILWAYS = ("rail", "metro", "tram")
_MODE_OF = {number: mode for mode, numbers in MODES.items() for number in numbers}
_RAIL_WORDS = {"rail", "railway", "train", "tren", "treno", "tram", "subway", "s-tog", "s-bahn", "u-bahn"}


class Route(NamedTuple):
    id: str
    short_name: str
    long_name: str
    type: int
    agency: str
    left_out: str
    """Why it is not imported; "" if it is."""

    @property
    def name(self) -> str:
        return self.short_name or self.long_name or self.id


def read_routes(
    feed: Feed, agencies: Collection[str], routes: Collection[str], route_types: Collection[str | int]
) -> dict[str, Route]:
    """Every route by its id. One that `routes` names is taken whatever its type, unless `route_types` is given."""
    types = _numbers(route_types or RAILWAYS)
    agency_names = {row[0]: row[1] for row in feed.table("agency", (), ("agency_id", "agency_name"), needed=False)}
    only_agency = next(iter(agency_names)) if len(agency_names) == 1 else ""
    wanted_agencies, wanted_routes = _folded(agencies), _folded(routes)
    found: dict[str, Route] = {}
    table = feed.table("routes", ("route_id", "route_type"), ("route_short_name", "route_long_name", "agency_id"))
    for key, kind, short, long, agency in table:
        if key in found:
            raise table.error("route_id", key, "this route is listed twice")
        number, agency = table.parse("route_type", kind, whole), agency or only_agency
        if agencies and not wanted_agencies & _folded((agency, agency_names.get(agency, ""))):
            reason = "of other agencies"
        elif routes and not wanted_routes & _folded((key, short, long)):
            reason = "not asked for"
        elif number not in types and (route_types or not routes):
            reason = f"of type {number} ({_MODE_OF.get(number, 'other')})"
        else:
            reason = ""
        found[key] = Route(key, short, long, number, agency, reason)
    agency_names |= {route.agency: "" for route in found.values() if route.agency not in agency_names}
    _require_known("agency", agencies, agency_names.items())
    _require_known("route", routes, [(route.id, route.short_name, route.long_name) for route in found.values()])
    return found


def left_out_notes(routes: Mapping[str, Route], trips: Counter[str]) -> list[str]:
    """A line for each reason why routes were left out. `trips` counts each route's rows in trips.txt."""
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


def _numbers(route_types: Iterable[str | int]) -> set[int]:
    numbers: set[int] = set()
    for word in (str(kind).strip().lower() for kind in route_types):
        try:
            numbers.update(MODES.get(word) or [whole(word)])
        except ValueError:
            raise InputError(f"{quoted(word)} is no route type. Give a number, or {', '.join(MODES)}.") from None
    return numbers


def _require_known(noun: str, asked: Iterable[str], known: Collection[tuple[str, ...]]) -> None:
    names = _folded(name for each in known for name in each)
    for name in asked:
        if name.strip().casefold() not in names:
            choices = listed((" / ".join(dict.fromkeys(filter(None, each[:2]))) for each in known), 30)
            raise InputError(f"The feed has no {noun} with the id or name {quoted(name)}. It has: {choices or 'none'}.")
