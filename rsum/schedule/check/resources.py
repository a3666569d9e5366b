"""Rules 13, 16, 17, 19 to 21, 25 and 26: what trains that share a resource must satisfy."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from rsum.files.layout import format_instant
from rsum.instance import Category, Instance, Resource
from rsum.schedule.check.audit import Fault
from rsum.schedule.check.convoys import Change, Convoys, Presence
from rsum.schedule.check.trains import fault_at, fault_in
from rsum.schedule.solution import Visit

IMPOSED = "(imposed)"


def resource_faults(instance: Instance, convoys: Convoys, categories: Mapping[str, Category]) -> Iterator[Fault]:
    present: dict[str, list[Presence]] = defaultdict(list)
    for presence in sorted(convoys.presences, key=lambda presence: presence.visit.enter):
        present[presence.visit.resource].append(presence)
    for name, presences in present.items():
        resource, visits = instance.resources[name], [presence.visit for presence in presences]
        if resource.kind == "track_group":
            yield from _conflicts(instance, resource, presences)
        elif resource.kind == "yard":
            yield from _overloads(instance, resource, visits)
        else:
            yield from _track_use(instance, resource, visits, categories)
            yield from _passing(instance, presences)
    for change in convoys.operations:
        yield from _order(instance, change, present[change.begin.resource])


def _conflicts(instance: Instance, group: Resource, presences: Sequence[Presence]) -> Iterator[Fault]:
    """Two moves conflict if (a1 - a2)(b1 - b2) <= 0 and they enter less than a headway apart.

    For opposite directions the crossing time is added to the headway. Each pair counts once.
    """
    visits = [presence.visit for presence in presences if presence.visit.train == presence.entering[0]]
    for move in instance.imposed_moves:
        if move.resource == group.name:
            visits.append(Visit(IMPOSED, group.name, move.time, move.time, move.origin.label, move.destination.label))
    labels = {gate.label: gate for gate in instance.gates if gate.resource == group.name}
    moves = []
    for visit in sorted(visits, key=lambda visit: visit.enter):
        index = {labels[label].side: labels[label].index for label in visit[4:6] if label in labels}
        if len(index) == 2:
            moves.append((visit, index["A"], index["B"]))
    for number, (first, a1, b1) in enumerate(moves):
        for later in range(number + 1, len(moves)):
            second, a2, b2 = moves[later]
            gap = second.enter - first.enter
            if gap >= group.headway + group.crossing_time:
                break
            close = gap < group.headway or first.gate_in[0] != second.gate_in[0]
            if close and (a1 - a2) * (b1 - b2) <= 0 and {first.train, second.train} != {IMPOSED}:
                ours, other = (first, second) if second.train == IMPOSED else (second, first)
                path = f"{other.train} from {other.gate_in} to {other.gate_out} at {format_instant(other.enter)}"
                yield fault_in(25, ours, f"its path from {ours.gate_in} to {ours.gate_out} meets that of {path}")


def _overloads(instance: Instance, yard: Resource, visits: Sequence[Visit]) -> Iterator[Fault]:
    imposed = [closure for closure in instance.closures if closure.resource == yard.name]
    for train, time in [(visit.train, visit.enter) for visit in visits] + [(IMPOSED, each.begin) for each in imposed]:
        units = sum(visit.enter <= time < visit.exit for visit in visits)
        taken = units + sum(each.places or 0 for each in imposed if each.begin <= time < each.end)
        if units and taken > (yard.capacity or 0):
            yield Fault(26, train, yard.name, time, f"{taken} places are taken, of {yard.capacity}")


def _track_use(
    instance: Instance, track: Resource, visits: Sequence[Visit], categories: Mapping[str, Category]
) -> Iterator[Fault]:
    closures = [closure for closure in instance.closures if closure.resource == track.name]
    there: list[Visit] = []
    for visit in visits:
        there = [other for other in there if other.exit > visit.enter] + [visit]
        if track.capacity is not None and len(there) > track.capacity:
            yield fault_in(13, visit, f"{len(there)} units are on the track, which holds {track.capacity}")
        length = sum(categories[other.train].length for other in there)
        if track.length is not None and length > track.length + 1e-6:
            yield fault_in(17, visit, f"{length:g} m of units are on the track, which has {track.length:g} m")
        for closure in closures:
            if visit.enter < closure.end and closure.begin < visit.exit:
                span = f"{format_instant(closure.begin)} to {format_instant(closure.end)}"
                yield fault_in(16, visit, f"the track is closed from {span}")


def _position(instance: Instance, presence: Presence) -> tuple[int, int]:
    """Sorts the trains on a track from side A: one that enters later stands on the side by which it enters."""
    visit = presence.visit
    if not visit.gate_in and visit.train in instance.initial_trains:
        return 0, list(instance.initial_trains).index(visit.train)
    return (visit.enter + 1) * (-1 if visit.gate_in[:1] == "A" else 1), presence.entering.index(visit.train)


def _blocked(near_a: Presence, near_b: Presence) -> tuple[Visit, Visit] | None:
    """The one of two trains that would have to leave through the other, and that other."""
    left, right = near_a.visit, near_b.visit
    if right.train in near_a.leaving:
        return None
    if left.gate_out[:1] == "B" and right.exit >= left.exit:
        return left, right
    return (right, left) if right.gate_out[:1] == "A" and left.exit >= right.exit else None


def _cannot_leave(rule: int, visit: Visit, other: Visit) -> Fault:
    return Fault(rule, visit.train, visit.resource, visit.exit, f"{other.train} is in its way to {visit.gate_out}")


def _passing(instance: Instance, presences: Sequence[Presence]) -> Iterator[Fault]:
    there: list[Presence] = []
    for presence in presences:
        visit = presence.visit
        there = [other for other in there if other.visit.exit >= visit.enter]
        for other in there:
            if other.visit.train in presence.entering:
                continue
            if visit.gate_in and (visit.enter, visit.gate_in) == (other.visit.enter, other.visit.gate_in):
                yield fault_in(19, visit, f"enters together with {other.visit.train}, but not coupled")
            elif blocked := _blocked(*sorted((other, presence), key=lambda each: _position(instance, each))):
                yield _cannot_leave(19, *blocked)
        there.append(presence)


def _order(instance: Instance, change: Change, presences: Sequence[Presence]) -> Iterator[Fault]:
    begin = change.begin
    there = {each.visit.train: each for each in presences if each.visit.enter <= begin.time <= each.visit.exit}
    if not all(train in there for train in change.whole):
        return
    left, right = ([there[train] for train in half] for half in change.halves)
    if not change.joins:
        yield from (_cannot_leave(21, *blocked) for pair in product(left, right) if (blocked := _blocked(*pair)))
        return
    if instance.resources[begin.resource].is_track:
        row = sorted(there, key=lambda train: _position(instance, there[train]))
        places = [row.index(train) for train in change.whole]
        if between := [train for train in row[min(places) : max(places)] if train not in change.whole]:
            yield fault_at(6, begin, f"{between[0]} stands between the convoys to be joined")
        ordered = places == sorted(places)
    else:
        near_a, near_b = (max((each.visit for each in half), key=lambda v: v.enter) for half in (left, right))
        later, side = (near_a, "A") if near_a.enter > near_b.enter else (near_b, "B")
        ordered = near_a.enter == near_b.enter or later.gate_in[:1] == side
    if not ordered:
        yield fault_at(20, begin, f"{'+'.join(change.whole)} is not the order in which the trains stand, from side A")
