"""What makes a case or a yard sound. Problems name a table and count its records from 1."""

from collections.abc import Collection
from typing import Any

from cases.errors import Problem
from cases.model.case import CaseTables
from cases.model.values import WRONG_TYPE
from cases.model.yard import YardTables
from cases.tables import schema
from cases.validate import railway, starts, timetable
from cases.validate.ranges import setting_problems, value_problems
from cases.validate.references import Problems, Rule, at_depots, lists, repeats, typed, unique_names
from cases.validate.timetable import clock, next_day_cure


def case_problems(case: CaseTables, broken: Collection[str] = ()) -> list[Problem]:
    """All that is wrong with a case, leaving out rules that rest on the `broken` tables."""
    problems = [*setting_problems(case), *value_problems(case, schema.CASE)]
    return problems + _rules(case, problems, broken, _CASE_RULES)


def yard_problems(yard: YardTables, broken: Collection[str] = ()) -> list[Problem]:
    """All that is wrong with a yard, leaving out rules that rest on the `broken` tables."""
    problems = list(value_problems(yard, schema.YARD))
    return problems + _rules(yard, problems, broken, _YARD_RULES)


def _rules(data: Any, found: list[Problem], broken: Collection[str], rules: list[Rule]) -> list[Problem]:
    unusable = {problem.file for problem in found if WRONG_TYPE in problem.message}.union(broken)
    return [problem for tables, rule in rules if not tables & unusable for problem in rule(data)]


def _targets(case: CaseTables) -> Problems:
    return repeats("targets", "type", ((target.station, target.type) for target in case.targets), "station and type")


def _stays(yard: YardTables) -> Problems:
    if yard.stays and yard.movements:
        yield Problem("a yard has either movements or stays, not both", "stays")
    if yard.stays and yard.units:
        yield Problem("starting units go with movements; give each a stay instead", "units")
    yield from repeats("stays", "unit", (stay.unit for stay in yard.stays))
    for row, stay in enumerate(yard.stays, 1):
        if stay.departure < stay.arrival:
            fault = f"{stay.unit} leaves before it arrives ({clock(stay.arrival)})"
            fault += next_day_cure(stay.arrival, stay.departure)
            yield Problem(fault, "stays", row, "departure", stay.departure)


_DEPOT_RULES: list[Rule] = [
    unique_names("unit_types", "type", joined=True),
    ({"tracks"}, starts.track_names),
    unique_names("units", "unit", joined=True),
    typed("units"),
    ({"units", "tracks"}, starts.places),
    ({"units", "tracks", "unit_types"}, starts.room),
]
_CASE_RULES: list[Rule] = [
    *_DEPOT_RULES,
    lists("tracks", "types"),
    at_depots("units"),
    ({"units", "tracks", "unit_types"}, starts.admitted),
    ({"units", "trips"}, starts.under_way),
    unique_names("trips", "trip"),
    ({"trips"}, timetable.running_times),
    ({"trips"}, timetable.connections),
    lists("trips", "types"),
    lists("trips", "fixed_types"),
    lists("trips", "fixed_units", of="units"),
    lists("trips", "planned"),
    unique_names("stations", "station"),
    typed("targets"),
    at_depots("targets"),
    ({"targets"}, _targets),
    ({"empty_runs", "trips", "tracks", "stations"}, railway.empty_runs),
    lists("empty_runs", "types"),
    ({"formations"}, railway.formations),
    lists("formations", "formation", field="types"),
    unique_names("workshop", "slot"),
    at_depots("workshop"),
    ({"workshop", "trips"}, railway.slots),
    lists("workshop", "types"),
    at_depots("closures"),
    ({"closures", "tracks"}, railway.closures),
    ({"settings", "units", "targets"}, railway.repeating),
]
_YARD_RULES: list[Rule] = [*_DEPOT_RULES, typed("movements"), typed("stays"), ({"stays"}, _stays)]
