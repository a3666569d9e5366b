"""Reads an instance: its parameters, trains and events, and the references between its files."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from cases.errors import InputError, Problem
from cases.io.output import StrPath
from cases.model import limits
from cases.validate.arguments import checked
from rsum.files.infrastructure import CATEGORY, RESOURCE, read_consumptions, read_gates, read_resources, read_sequences
from rsum.files.layout import COSTS, COUNTS, DURATIONS
from rsum.files.rows import Cells, Tables, read_tables
from rsum.instance import DAY, Arrival, Category, Departure, InitialTrain, Instance, Parameters

_SEQUENCE = "a sequence in arrDepSequences.csv"
_DEPARTURE = "a departure in departures.csv"
_EVENT = "an arrival or a departure of this instance"


@checked
def read_instance(path: StrPath) -> Instance:
    """Reads the 18 files of a ROADEF 2014 instance from a folder or a zip. Raises `InputError` on any fault."""
    tables = read_tables(Path(path))
    categories = _categories(tables)
    resources = read_resources(tables, categories)
    closures, imposed_moves = read_consumptions(tables, resources)
    site = Instance(
        categories=categories,
        arrivals={},
        departures={},
        resources=resources,
        gates=read_gates(tables, resources),
        sequences=read_sequences(tables, resources),
        closures=closures,
        imposed_moves=imposed_moves,
        parameters=_parameters(tables),
        name=Path(path).resolve().name.removesuffix(".zip"),
    )
    site = replace(site, initial_trains=_initial_trains(tables, site), departures=_departures(tables, site))
    site = _with_preferred_platforms(tables, replace(site, arrivals=_arrivals(tables, site)))
    return replace(site, reuses=_reuses(tables, site), joints=_joints(tables, site))


def _parameters(tables: Tables) -> Parameters:
    fields = DURATIONS | COSTS | COUNTS
    spelling = {name.lower(): name for name in fields}
    values: dict[str, Any] = {}
    for row in tables["parameters"]:
        name = spelling.get(row.text("parameterName").lower())
        if name is None:
            raise row.error("parameterName", f"is not a parameter. They are {', '.join(fields)}")
        if fields[name] in values:
            raise row.error("parameterName", "is given twice")
        if name == "nbDays":
            values[fields[name]] = row.count("value", 1, limits.SECONDS // DAY)
        elif name in COUNTS:
            values[fields[name]] = row.count("value")
        else:
            values[fields[name]] = row.duration("value") if name in DURATIONS else row.number("value")
    if missing := [name for name, field in fields.items() if field not in values and name != "uncovCost"]:
        raise InputError(Problem(f"has no row for {', '.join(missing)}", "parameters.csv"))
    return Parameters(**values)


def _categories(tables: Tables) -> dict[str, Category]:
    categories: dict[str, Category] = {}
    for row in tables["trainCategories"]:
        name = row.new("idCategory", categories)
        durations = map(row.duration, ("maxTBM", "maintTimeD", "maintTimeT"))
        categories[name] = Category(name, row.number("length"), row.text("catGroup"), row.number("maxDBM"), *durations)
    return categories


def _initial_trains(tables: Tables, site: Instance) -> dict[str, InitialTrain]:
    trains: dict[str, InitialTrain] = {}
    for row in tables["initialTrains"]:
        name, resource = row.new("idTrain", trains), row.known("resource", site.resources, RESOURCE)
        if site.resources[resource].kind == "track_group":
            raise row.error("resource", "is a track group, where no train can stand")
        category = row.known("category", site.categories, CATEGORY)
        trains[name] = InitialTrain(name, category, resource, row.number("remDBM"), row.duration("remTBM"))
    return trains


def _within_horizon(row: Cells, column: str, site: Instance) -> int:
    if (instant := row.instant(column)) > site.horizon_end:
        raise row.error(column, f"is after the last day: nbDays is {site.parameters.nb_days} in parameters.csv")
    return instant


def _departures(tables: Tables, site: Instance) -> dict[str, Departure]:
    departures: dict[str, Departure] = {}
    for row in tables["departures"]:
        name = row.new("idDeparture", departures)
        departures[name] = Departure(
            name=name,
            time=_within_horizon(row, "depTime", site),
            sequence=row.known("depSeq", site.sequences, _SEQUENCE),
            categories=(),
            req_dbm=row.number("reqDBM"),
            req_tbm=row.duration("reqTBM"),
            ideal_dwell=row.duration("idealDwell"),
            max_dwell=row.duration("maxDwell"),
            joint=row.optional("jointDep"),
        )
    allowed: dict[str, dict[str, None]] = defaultdict(dict)
    for row in tables["compCatDep"]:
        category = row.known("compatibleCategory", site.categories, CATEGORY)
        allowed[row.known("departure", departures, _DEPARTURE)][category] = None
    return {name: replace(departure, categories=tuple(allowed[name])) for name, departure in departures.items()}


def _arrivals(tables: Tables, site: Instance) -> dict[str, Arrival]:
    arrivals: dict[str, Arrival] = {}
    trains, linked = set(site.initial_trains), set[str]()
    for row in tables["arrivals"]:
        arrival = Arrival(
            name=row.new("idArrival", arrivals, site.departures),
            train=row.new("arrTrain", trains),
            time=_within_horizon(row, "arrTime", site),
            sequence=row.known("arrSeq", site.sequences, _SEQUENCE),
            category=row.known("cat", site.categories, CATEGORY),
            dbm=row.number("remDBM"),
            tbm=row.duration("remTBM"),
            ideal_dwell=row.duration("idealDwell"),
            max_dwell=row.duration("maxDwell"),
            joint=row.optional("jointArr"),
            linked_departure=row.optional("linkedDep"),
        )
        if arrival.linked_departure is not None:
            if site.departures[row.known("linkedDep", site.departures, _DEPARTURE)].time >= arrival.time:
                raise row.error("linkedDep", f"does not leave before {arrival.name} arrives")
            linked.add(row.new("linkedDep", linked))
        trains.add(arrival.train)
        arrivals[arrival.name] = arrival
    return arrivals


def _events(site: Instance) -> Mapping[str, Arrival | Departure]:
    return {**site.arrivals, **site.departures}


def _with_preferred_platforms(tables: Tables, site: Instance) -> Instance:
    events, platforms = _events(site), {platform.name for platform in site.resources_of("platform")}
    preferred: dict[str, dict[str, None]] = defaultdict(dict)
    for row in tables["prefPlat"]:
        platform = row.known("platform", platforms, "a platform in platforms.csv")
        preferred[row.known("arr/dep", events, _EVENT)][platform] = None
    return replace(
        site,
        arrivals={name: replace(a, preferred_platforms=tuple(preferred[name])) for name, a in site.arrivals.items()},
        departures={n: replace(d, preferred_platforms=tuple(preferred[n])) for n, d in site.departures.items()},
    )


def _reuses(tables: Tables, site: Instance) -> dict[str, str]:
    reuses: dict[str, str] = {}
    wished: set[str] = set()
    for row in tables["reuses"]:
        row.known("arrival", site.arrivals, "an arrival in arrivals.csv")
        row.known("departure", site.departures, _DEPARTURE)
        reuses[row.new("arrival", reuses)] = row.new("departure", wished)
        wished.add(row.text("departure"))
    return reuses


def _joints(tables: Tables, site: Instance) -> dict[str, tuple[str, ...]]:
    events, listed = _events(site), set[str]()
    members: dict[str, dict[int, Arrival | Departure]] = defaultdict(dict)
    for row in tables["jointArrDep"]:
        event, position = events[row.known("arr/dep", events, _EVENT)], row.count("positionInSequence", 1)
        listed.add(row.new("arr/dep", listed))
        if event.joint != row.text("idJointArr/Dep"):
            raise row.error("idJointArr/Dep", f"is not the joint train that the row of {event.name} names")
        joint = members[event.joint]
        if position in joint:
            raise row.error("positionInSequence", f"is given twice for {event.joint}")
        first = next(iter(joint.values()), event)
        if (type(first), first.time, first.sequence) != (type(event), event.time, event.sequence):
            raise row.error("arr/dep", f"is joined to {first.name}, which has another direction, time or sequence")
        joint[position] = event
    for table, name, column in ("arrivals", "idArrival", "jointArr"), ("departures", "idDeparture", "jointDep"):
        for row in tables[table]:
            if row.optional(column) and row.text(name) not in listed:
                raise row.error(column, f"has no row for {row.text(name)} in jointArrDep.csv")
    return {name: tuple(joint[position].name for position in sorted(joint)) for name, joint in members.items()}
