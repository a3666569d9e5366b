"""Plans made by hand, and a plain reading of an exported feed."""

import csv
import datetime
import io
import zipfile
from collections import defaultdict

from cases import Move, Plan, Start
from cases.gtfs import import_gtfs
from cases.model.plan import EmptyTrain
from tests.cases.gtfs.feeds import MONDAY


def by_hand(case, trains, turns=None, empties=()):
    """The plan with these trains (a letter a unit) and turns. `empties` are (trip before, from, to, trip after).

    Unit a is the case's first and keeps to track 1 of each depot, unit b to track 2, and so on.
    """
    trips = {trip.name: trip for trip in case.trips}
    rows = {name: row for row, name in enumerate(trips)}
    track = {unit.name: str(n + 1) for n, unit in enumerate(case.units)}
    trains = {name: tuple(case.units[ord(letter) - ord("a")].name for letter in trains.get(name, "")) for name in trips}
    minutes = {(run.origin, run.destination): run.seconds for run in case.empty_runs}
    turn_s, shunt_s = case.stations[0].turn_seconds, case.stations[0].shunt_seconds
    stays_out = {(name, after) for name, trip in trips.items() for after in (trip.next, trip.next_rear)}
    stays_out |= set((turns or {}).items())
    legs = [(trip, trains[name], rows[name]) for name, trip in trips.items()]
    runs = []
    for number, (after, origin, destination, before) in enumerate(empties, 1):
        takes = minutes[origin, destination]
        leaves = trips[after].arrival + turn_s if after else trips[before].departure - turn_s - takes
        units = trains[after or before]
        runs.append(EmptyTrain(f"E{number}", origin, destination, leaves, leaves + takes, units, after, before))
        legs.append((runs[-1], units, rows[after or before]))
        stays_out |= {(after, runs[-1].name), (runs[-1].name, before)}
    start, moves = [], []
    for unit in track:
        own = sorted((leg for leg in legs if unit in leg[1]), key=lambda leg: leg[0].departure)
        start += [Start(unit, leg.origin, track[unit], 1) for leg, _, _ in own[:1]]
        for n, (leg, units, row) in enumerate(own):
            if n == 0 or (own[n - 1][0].name, leg.name) not in stays_out:
                moves.append((leg.departure - shunt_s, "out", row, units.index(unit), leg.origin, unit, leg.name))
            if n == len(own) - 1 or (leg.name, own[n + 1][0].name) not in stays_out:
                moves.append((leg.arrival + shunt_s, "in", row, units.index(unit), leg.destination, unit, leg.name))
    moves = [Move(time, at, track[unit], unit, way, leg) for time, way, _, _, at, unit, leg in sorted(moves)]
    return Plan(trains, tuple(start), tuple(moves), next=turns or {}, empties=tuple(runs))


def tables(path):
    """Each table of a zipped feed, as a list of dicts."""
    with zipfile.ZipFile(path) as archive:
        texts = {name.removesuffix(".txt"): archive.read(name).decode("utf-8-sig") for name in archive.namelist()}
    return defaultdict(list, {name: list(csv.DictReader(io.StringIO(text))) for name, text in texts.items()})


def supplemented(path):
    """The tables with their TODS supplements added."""
    found = tables(path)
    for name in [name for name in found if name.endswith("_supplement")]:
        found[name.removesuffix("_supplement")] += found.pop(name)
    return found


def trips_on(found, date):
    """The rows of trips.txt that run on a date, by trip id."""
    day, weekday = date.replace("-", ""), f"{datetime.date.fromisoformat(date):%A}".lower()
    services = {
        row["service_id"]
        for row in found["calendar"]
        if row["start_date"] <= day <= row["end_date"] and row[weekday] == "1"
    }
    for row in found["calendar_dates"]:
        if row["date"] == day:
            (services.add if row["exception_type"] == "1" else services.discard)(row["service_id"])
    return {row["trip_id"]: row for row in found["trips"] if row["service_id"] in services}


def blocks(path, date=MONDAY, **options):
    """The names of each block's trips, when the feed is imported again."""
    found = defaultdict(list)
    for trip in import_gtfs(path, date, **options).case.trips:
        if trip.extra.get("block"):
            found[trip.name.rpartition("/")[0], trip.extra["block"]].append(trip.name)
    return sorted(found.values())


def duties(case, plan):
    """The names of each unit's trips on each day."""
    found = defaultdict(list)
    for trip in case.trips:
        for unit in plan.trains[trip.name]:
            found[trip.name.rpartition("/")[0], unit].append(trip.name)
    return sorted(found.values())
