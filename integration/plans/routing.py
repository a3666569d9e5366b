"""Plays a schedule's moves with named units, which turns it into a plan."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator

from cases import EmptyTrain, Move, Plan, Start, Unit, Visit
from integration.plans.stints import Stints
from rsp.network.connections import NONE, Way

Lineup = list[list[list[str]]]
"""For each depot and track, the units that start there, from end B."""


def lineup(stints: Stints) -> Lineup:
    """Fills the places that the case and the schedule leave without a name."""
    graph, depots = stints.network.graph, stints.schedule.depots
    placed = {name for parked in depots for track in parked.starters or () for name in track}

    def unplaced(units: Iterable[Unit]) -> dict[int, deque[str]]:
        names: dict[int, deque[str]] = defaultdict(deque)
        # Units without limits are taken first: the others may have been left out for them.
        for unit in sorted(units, key=lambda unit: unit.km_left is not None or unit.due is not None):
            if unit.name not in placed:
                names[graph.type_number[unit.type]].append(unit.name)
        return names

    spares, starts = unplaced(graph.spares), []
    for depot, parked in zip(graph.depots, depots):
        assert parked.parking
        loose, tracks = unplaced(depot.loose), []
        for track, (given, kinds) in enumerate(zip(depot.given, parked.parking.start)):
            named = parked.starters[track] if parked.starters else [None] * len(kinds)
            places = list(zip(kinds, named))[len(given) :]
            chosen = [name or (loose[kind] or spares[kind]).popleft() for kind, name in places]
            tracks.append([*(unit.name for unit in given), *chosen])
        starts.append(tracks)
    return starts


def route(stints: Stints, name_run: Callable[[], str]) -> Plan:
    """`name_run` gives each empty run a new name."""
    graph, starts = stints.network.graph, lineup(stints)
    start = [
        Start(unit, depot.station, track.name, position)
        for depot, tracks in zip(graph.depots, starts)
        for track, units in zip(depot.tracks, tracks)
        for position, unit in enumerate(units, 1)
    ]
    runs = {number: name_run() for number in sorted(stints.empties, key=lambda n: _departure(stints, n))}
    unit_of = {n: graph.case.units[min(stint.pins)].name for n, stint in enumerate(stints.all) if stint.begun}
    moves = tuple(_play(stints, starts, runs, unit_of))
    trains: dict[str, tuple[str, ...]] = {trip.name: () for trip in graph.trips}
    for leg, train in stints.trains.items():
        for row, turned in zip(*graph.legs[leg]):
            trains[graph.trips[row].name] = tuple(unit_of[stint] for stint in train[:: -1 if turned else 1])
    visits = tuple(Visit(slot.name, unit) for slot in graph.case.workshop for unit in trains.pop(slot.name))
    chosen = [graph.connections[number] for number in stints.schedule.changes.connection.tolist()]
    first, last = graph.timetable.first, graph.timetable.last
    turns = {last[each.before].name: first[each.after].name for each in chosen if each.way is Way.TURN}
    empties = tuple(_empty_train(stints, number, name, unit_of) for number, name in runs.items())
    return Plan(trains, tuple(start), moves, next=turns, empties=empties, visits=visits)


def _play(stints: Stints, starts: Lineup, runs: dict[int, str], unit_of: dict[int, str]) -> Iterator[Move]:
    """Notes in `unit_of` who comes out for each stint."""
    graph = stints.network.graph
    standing = [[deque(units) for units in tracks] for tracks in starts]
    # A pull-in's or a pull-out's moves name the run, not the trip.
    pulls = {}
    for number, name in runs.items():
        each = graph.connections[number]
        if each.way is Way.PULL:
            pulls[each.before == NONE, max(each.before, each.after)] = name
    for (time, out, row, leg), depot, number, own, _ in stints.events:
        parking = stints.schedule.depots[depot].parking
        assert parking
        track, end = parking.places[number]
        units, place = standing[depot][track], (graph.depots[depot].station, graph.depots[depot].tracks[track].name)
        for stint in own:
            if out:
                unit_of[stint] = units.pop() if end == "A" else units.popleft()
            else:
                (units.append if end == "A" else units.appendleft)(unit_of[stint])
            serves = pulls.get((out, leg), graph.trips[row].name)
            yield Move(time, *place, unit_of[stint], "out" if out else "in", serves, end)


def _departure(stints: Stints, connection: int) -> int:
    graph = stints.network.graph
    return graph.timetable.empty_departure(graph.connections[connection])


def _empty_train(stints: Stints, connection: int, name: str, unit_of: dict[int, str]) -> EmptyTrain:
    graph = stints.network.graph
    each, departure = graph.connections[connection], _departure(stints, connection)
    run, units = graph.case.empty_runs[each.run], tuple(unit_of[stint] for stint in stints.empties[connection])
    after = None if each.before == NONE else graph.timetable.last[each.before].name
    before = None if each.after == NONE else graph.timetable.first[each.after].name
    return EmptyTrain(name, run.origin, run.destination, departure, departure + run.seconds, units, after, before)
