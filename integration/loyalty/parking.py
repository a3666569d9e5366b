"""Parks a schedule's depots as an earlier plan did, as far as that can be done."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from cases import Plan
from integration.depots.check import DepotCheck, Parked
from integration.loyalty.units import OldPlaces, old_places
from integration.plans.schedule import Schedule
from integration.plans.stints import Stints
from integration.search.part import Part
from integration.units.giving_out import give_out
from milp import Budget
from tusp.depot import TOLERANCE, Depot, Place, Preferences
from tusp.search.verdict import search

SECONDS_A_DEPOT = 0.3


def on_old_tracks(part: Part, schedule: Schedule, old: Plan, budget: Budget) -> Schedule:
    """The trains, and so the cost, stay as they are."""
    places = old_places(old)
    depots = tuple(_reparked(check, parked, old, places, budget) for check, parked in zip(part.checks, schedule.depots))
    reparked = replace(schedule, depots=depots)
    if not part.has_unit_rules:
        return reparked
    # Another parking sends other units out, which their limits may not allow.
    return give_out(Stints(part.network, part.checks, reparked), budget, SECONDS_A_DEPOT).schedule or schedule


def _reparked(check: DepotCheck, parked: Parked, old: Plan, places: OldPlaces, budget: Budget) -> Parked:
    """Only old starters are named, since a spare that the schedule names here may have started elsewhere."""
    problem, prefer = check.problem(parked.demands), _preferences(check, parked, places)
    starters = _old_starters(check, problem, old)
    attempts: list[tuple[Depot, list[list[str]]]] = [(problem, [[] for _ in starters])]
    if any(starters):
        attempts.insert(0, (_started(check, problem, starters), starters))
    for depot, names in attempts:
        if parking := search(depot, budget.within(SECONDS_A_DEPOT), patience=0, prefer=prefer).parking:
            known = ([*(unit.name for unit in given), *own] for given, own in zip(check.depot.given, names))
            named = tuple((*own, *[None] * (len(kinds) - len(own))) for own, kinds in zip(known, parking.start))
            return Parked(parked.demands, parking, named)
    return parked._replace(starters=None)


def _preferences(check: DepotCheck, parked: Parked, places: OldPlaces) -> Preferences:
    """Each move's old place, if the old plan moved a unit there for the same trip."""
    depot, trips = check.depot, check.network.graph.trips
    numbers = {track.name: number for number, track in enumerate(depot.tracks)}
    prefer: list[Place | None] = []
    moved = Counter[int]()
    for moment, shunt in check.shunts(parked.demands):
        block = places.get((trips[depot.moments[moment].row].name, "out" if shunt.out else "in", depot.station))
        track, end = block[min(moved[moment], len(block) - 1)] if block else ("", "A")
        is_there = track in numbers and (end == "A" or check.tracks[numbers[track]].two_ended)
        prefer.append((numbers[track], "B" if end == "B" else "A") if is_there else None)
        moved[moment] += 1
    return prefer


def _old_starters(check: DepotCheck, problem: Depot, old: Plan) -> list[list[str]]:
    """For each track, the units without a given place that started there in the old plan, as far as they are needed."""
    graph, depot = check.network.graph, check.depot
    kinds = {unit.name: graph.type_number[unit.type] for unit in (*depot.loose, *graph.spares)}
    loose = {unit.name for unit in depot.loose}
    spares_wanted = Counter(dict(enumerate(problem.loose))) - Counter(kinds[name] for name in loose)
    starters: dict[str, list[str]] = {track.name: [] for track in depot.tracks}
    for start in sorted(old.start, key=lambda start: start.position):
        is_here = start.station == depot.station and start.track in starters and start.unit in kinds
        if is_here and (start.unit in loose or spares_wanted[kinds[start.unit]] > 0):
            starters[start.track].append(start.unit)
            spares_wanted[kinds[start.unit]] -= start.unit not in loose
    for track, units in zip(problem.tracks, starters.values()):
        standing = [*track.start, *map(kinds.__getitem__, units)]
        if not track.admits(standing) or sum(problem.lengths[kind] for kind in standing) > track.length + TOLERANCE:
            units.clear()
    return list(starters.values())


def _started(check: DepotCheck, problem: Depot, starters: Sequence[Sequence[str]]) -> Depot:
    """The problem in which these units have their places."""
    graph = check.network.graph
    kinds = {unit.name: graph.type_number[unit.type] for unit in graph.case.units}
    added = [tuple(kinds[name] for name in names) for names in starters]
    placed = Counter(kind for track in added for kind in track)
    return replace(
        problem,
        tracks=tuple(track._replace(start=track.start + more) for track, more in zip(problem.tracks, added)),
        loose=tuple(units - placed[kind] for kind, units in enumerate(problem.loose)),
    )
