"""What passengers do not see, as files of the Transit Operational Data Standard (TODS): empty runs and vehicles."""

import datetime
from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, combinations
from typing import NamedTuple

from cases.gtfs.export.blocks import Block, as_text, by_trip, variants
from cases.gtfs.export.matching import Key, Match
from cases.gtfs.export.services import Services
from cases.gtfs.export.tables import Draft
from cases.gtfs.feed.services import day_starts
from cases.gtfs.feed.stops import Stop, lineage
from cases.model.case import CaseTables, Trip
from cases.model.plan import PlanTables
from cases.model.times import format_time

ROUTE = "not-in-timetable"
"""How the id of each route that an export adds begins."""


class Working(NamedTuple):
    """A train movement that the public feed does not have, on the case's clock. `kind` is its TODS_trip_type."""

    name: str
    kind: str
    block: Block
    origin: str
    destination: str
    departure: int
    arrival: int
    after: str | None = None
    before: str | None = None


def workings(case: CaseTables, plan: PlanTables, match: Match, blocks: Sequence[Block]) -> list[Working]:
    """The plan's empty runs, each in the block of the trip that it serves, and the trips that the planner added."""
    block_of = by_trip(blocks)
    found = []
    for run in plan.empties:
        kind = "deadhead" if run.after and run.before else "pull-back" if run.after else "pull-out"
        block = block_of[run.after or run.before or ""]
        where_and_when = run.origin, run.destination, run.departure, run.arrival
        found.append(Working(run.name, kind, block, *where_and_when, run.after, run.before))
    for trip in case.trips:
        if trip.name in block_of and trip.name not in match.runnings:
            kind = "deadhead" if is_optional(trip) else ""
            where_and_when = trip.origin, trip.destination, trip.departure, trip.arrival
            found.append(Working(trip.name, kind, block_of[trip.name], *where_and_when))
    return sorted(found, key=lambda working: working.departure)


def crowded(blocks: Sequence[Block], workings: Sequence[Working], match: Match) -> set[Key]:
    """The runnings that the feed has standing at an end while their train is still, or already, on another trip."""
    spans: dict[Block, list[tuple[int, int, Key | None]]] = defaultdict(list)
    for name, block in by_trip(blocks).items():
        if running := match.runnings.get(name):
            early, late = running.journey.dwells
            spans[block].append((running.start - early, running.end + late, running.key))
    for working in workings:
        midnight = match.midnights[working.block.date]
        spans[working.block].append((working.departure - midnight, working.arrival - midnight, None))
    found = set()
    for own in spans.values():
        for one, other in combinations(own, 2):
            if one[0] < other[1] and other[0] < one[1]:
                found |= {key for key in (one[2], other[2]) if key}
    return found


def is_optional(trip: Trip) -> bool:
    """Whether the trip is an empty run, as format 1 writes one."""
    return trip.cost_cancel == 0 and not trip.demand and not trip.demand_first


class Supplements:
    """Adds to a draft's TODS files, and takes out what an earlier export wrote for the blocks that are replaced."""

    def __init__(self, draft: Draft, case: CaseTables, match: Match, services: Services, trip_ids: set[str]) -> None:
        self._draft, self._case, self._match, self._services = draft, case, match, services
        self._trip_ids = trip_ids | {row["trip_id"] for row in draft.rows("trips_supplement")}
        self._trip_ids -= self._forget_replaced()
        self._routes = {row["route_id"] for table in ("routes", "routes_supplement") for row in draft.rows(table)}
        self._yards = {row["stop_id"] for row in draft.rows("stops_supplement")}
        self._stops = self._station_stops()

    def add_working(self, working: Working) -> None:
        """Adds a trip of two stops."""
        date = working.block.date
        trip = next(each for each in variants(f"{working.name}@{date:%Y%m%d}") if each not in self._trip_ids)
        self._trip_ids.add(trip)
        midnight = self._match.midnights[date]
        if working.departure < midnight:
            # GTFS has no negative times, so a pull-out before midnight goes to the day before.
            date -= datetime.timedelta(1)
            midnight -= day_starts(self._draft.feed, [date, working.block.date])[1]
        row = {
            "route_id": self._route(working.block),
            "service_id": self._services.of_day(date, "calendar_dates_supplement"),
            "trip_id": trip,
            "block_id": working.block.name,
            "TODS_trip_type": working.kind,
        }
        self._draft.add("trips_supplement", row)
        after, before = (self._match.runnings.get(name or "") for name in (working.after, working.before))
        first = after.journey.stops[-1].id if after else self._stop(working.origin)
        last = before.journey.stops[0].id if before else self._stop(working.destination)
        for sequence, stop, seconds in (("1", first, working.departure), ("2", last, working.arrival)):
            time = format_time(seconds - midnight)
            call = {"arrival_time": time, "departure_time": time, "stop_id": stop, "stop_sequence": sequence}
            self._draft.add("stop_times_supplement", {"trip_id": trip} | call)

    def add_vehicles(self, blocks: Sequence[Block]) -> None:
        """Names the unit that runs each block."""
        known = {row["vehicle_id"] for row in self._draft.rows("vehicles")}
        for unit in sorted({as_text(block.units[0]) for block in blocks} - known):
            self._draft.add("vehicles", {"vehicle_id": unit})
        for block in blocks:
            row = {"date": f"{block.date:%Y%m%d}", "block_id": block.name, "vehicle_id": as_text(block.units[0])}
            self._draft.add("vehicle_assignments", row)

    def _forget_replaced(self) -> set[str]:
        """Returns the ids of the trips that go."""
        draft = self._draft
        replaced = {(f"{each.date:%Y%m%d}", each.journey.listing.block) for each in self._match.runnings.values()}
        stale = {
            row["trip_id"]
            for row in draft.rows("trips_supplement")
            if row["route_id"].startswith(ROUTE)
            and (row["trip_id"].rpartition("@")[2][:8], row["block_id"]) in replaced
        }
        for table in ("trips_supplement", "stop_times_supplement"):
            draft.change(table, lambda row: [] if row["trip_id"] in stale else [row])
        draft.change("vehicle_assignments", lambda row: [] if (row["date"], row["block_id"]) in replaced else [row])
        return stale

    def _station_stops(self) -> dict[str, Stop]:
        """A stop for each of the case's stations that the feed has."""
        runnings = self._match.runnings
        journeys = {each.journey.listing.id: each.journey for each in runnings.values()}
        passed = dict.fromkeys(stop for journey in journeys.values() for stop in journey.stops)
        found = {each.name: stop for stop in passed for each in lineage(self._match.stops, stop)}
        for trip in self._case.trips:
            if running := runnings.get(trip.name):
                found[trip.origin] = running.journey.stops[0]
                found[trip.destination] = running.journey.stops[-1]
        return found

    def _stop(self, station: str) -> str:
        """The id of a stop at a station. A yard gets a new one."""
        if stop := self._stops.get(station):
            return stop.id
        yard = next(each for each in variants(f"yard-{station}") if each not in self._match.stops)
        if yard not in self._yards:
            self._yards.add(yard)
            row = {"stop_id": yard, "stop_name": as_text(station), "location_type": "0", "TODS_location_type": "yard"}
            self._draft.add("stops_supplement", row | self._place(station))
        return yard

    def _place(self, yard: str) -> dict[str, str]:
        """A case does not say where a yard is, and GTFS requires it. The nearest station's place stands in."""
        runs = sorted((run for run in self._case.empty_runs if run.origin == yard), key=lambda run: run.minutes)
        for run in runs:
            if (stop := self._stops.get(run.destination)) and stop.point:
                about = f"Placed at {run.destination}, {run.minutes:g} minutes away"
                return {"stop_desc": about, "stop_lat": str(stop.point[0]), "stop_lon": str(stop.point[1])}
        return {}

    def _route(self, block: Block) -> str:
        """A route for workings, of the agency and type of the block's trips."""
        runnings = self._match.runnings
        own = (runnings[trip.name] for trip in block.trips if trip.name in runnings)
        like = next(chain(own, runnings.values())).journey.listing.route
        route = "-".join(filter(None, (ROUTE, like.agency, str(like.type))))
        if route not in self._routes:
            self._routes.add(route)
            kind = "2" if like.type is None else str(like.type)
            row = {"route_id": route, "agency_id": like.agency, "route_long_name": "Not in the timetable"}
            self._draft.add("routes_supplement", row | {"route_type": kind})
        return route
