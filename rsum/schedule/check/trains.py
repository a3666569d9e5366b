"""Rules 1 to 8, 14 and 15: what one train's events must satisfy on their own."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from rsum.files.layout import format_duration, format_instant
from rsum.instance import Instance
from rsum.schedule.check.audit import Fault
from rsum.schedule.solution import EVENTS, Event, Visit

Links = dict[tuple[str, str], tuple[str, str] | None]


def fault_at(rule: int, event: Event, message: str) -> Fault:
    return Fault(rule, event.train, event.resource, event.time, message)


def fault_in(rule: int, visit: Visit, message: str) -> Fault:
    return Fault(rule, visit.train, visit.resource, visit.enter, message)


def served(visits: Sequence[Visit], kind: str) -> list[tuple[int, Event]]:
    """The events of one kind, each with the number of its visit."""
    return [(number, event) for number, visit in enumerate(visits) for event in visit.events if event.kind == kind]


def form_fault(instance: Instance, events: Sequence[Event]) -> Fault | None:
    """The first thing that keeps a train's events from being read as visits. No other rule can then be checked."""
    first, last = events[0], events[-1]
    if first.train not in instance.arrival_of_train and first.train not in instance.initial_trains:
        return fault_at(1, first, "the instance has no such train")
    for event in events:
        if event.kind not in EVENTS:
            return fault_at(3, event, f"{event.kind} is not an event")
        if event.resource not in instance.resources:
            return fault_at(3, event, "the instance has no such resource")
        if event.kind == "Arrival" and event.complement not in instance.arrivals:
            return fault_at(1, event, f"the instance has no arrival {event.complement!r}")
        if event.kind == "Departure" and event.complement not in instance.departures:
            return fault_at(2, event, f"the instance has no departure {event.complement!r}")
    if first.kind != "EnterSystem":
        return fault_at(1, first, "the first event must be EnterSystem")
    if last.kind != "ExitSystem":
        return fault_at(2, last, "the last event must be ExitSystem")
    for before, event in pairwise(events):
        if event.time < before.time:
            return fault_at(3, event, f"{event.kind} is earlier than the event before it")
    inside = None
    for event in events[1:-1]:
        if event.kind == "EnterResource" and inside is None:
            inside = event.resource
        elif event.resource != inside or event.kind in ("EnterResource", "EnterSystem", "ExitSystem"):
            return fault_at(3, event, f"{event.kind} while the train is on {inside or 'no resource'}")
        elif event.kind == "ExitResource":
            inside = None
    if inside is not None or len(events) == 2:
        return fault_at(3, last, "ExitSystem must follow an ExitResource")
    return None


def train_faults(instance: Instance, links: Links, events: Sequence[Event], visits: Sequence[Visit]) -> Iterator[Fault]:
    yield from _entry(instance, links, events[0], visits)
    yield from _exit(instance, links, events[-1], visits)
    for visit, following in pairwise(visits):
        if visit.exit != following.enter:
            yield fault_in(4, following, f"the train left {visit.resource} at {format_instant(visit.exit)}")
        if links.get((visit.resource, visit.gate_out)) != (following.resource, following.gate_in):
            gates = f"{visit.gate_out!r} of {visit.resource} does not lead to gate {following.gate_in!r}"
            yield fault_in(4, following, f"gate {gates}")
    for visit in visits:
        yield from _stay(instance, visit)
        yield from _operations(instance, visit)
    done = set()
    for _, job in served(visits, "BegMaintenance"):
        if job.complement in done:
            yield fault_at(5, job, f"a second job of type {job.complement}")
        done.add(job.complement)


def _entry(instance: Instance, links: Links, entry: Event, visits: Sequence[Visit]) -> Iterator[Fault]:
    first, calls = visits[0], served(visits, "Arrival")
    if (entry.time, entry.resource) != (first.enter, first.resource):
        yield fault_at(1, entry, "EnterSystem must have the time and resource of the first EnterResource")
    if initial := instance.initial_trains.get(entry.train):
        if (first.resource, first.enter, first.gate_in) != (initial.resource, 0, "") or calls:
            yield fault_in(1, first, f"must start on {initial.resource} at d1 00:00:00, with no gate and no Arrival")
        return
    arrival = instance.arrival_of_train[entry.train]
    sequence = instance.sequences[arrival.sequence]
    if [(number, event.complement) for number, event in calls] != [(len(sequence), arrival.name)]:
        yield fault_in(1, first, f"needs one Arrival, for {arrival.name}, just after {arrival.sequence}")
        return
    call = visits[len(sequence)]
    if tuple(visit.resource for visit in visits[: len(sequence)]) != sequence:
        yield fault_in(1, first, f"must come in over {', '.join(sequence)}")
    if instance.resources[call.resource].kind != "platform" or not call.enter == calls[0][1].time == arrival.time:
        yield fault_in(1, call, f"{arrival.name} must enter a platform at {format_instant(arrival.time)}")
    if links.get((first.resource, first.gate_in), ()) is not None:
        yield fault_in(1, first, f"gate {first.gate_in!r} is not on the site's boundary")


def _exit(instance: Instance, links: Links, leaving: Event, visits: Sequence[Visit]) -> Iterator[Fault]:
    last, calls = visits[-1], served(visits, "Departure")
    if (leaving.time, leaving.resource) != (last.exit, last.resource):
        yield fault_at(2, leaving, "ExitSystem must have the time and resource of the last ExitResource")
    if not calls:
        if last.exit != instance.horizon_end or last.gate_out:
            end = format_instant(instance.horizon_end)
            yield fault_at(2, leaving, f"with no departure, the train must stay until {end}, and take no gate")
        return
    number, event = calls[0]
    departure, call = instance.departures[event.complement], visits[number]
    sequence = instance.sequences[departure.sequence]
    if len(calls) > 1:
        yield fault_at(2, calls[1][1], "a second Departure")
    if instance.resources[call.resource].kind != "platform" or not call.exit == event.time == departure.time:
        yield fault_at(2, event, f"{departure.name} must leave a platform at {format_instant(departure.time)}")
    if tuple(visit.resource for visit in visits[number + 1 :]) != sequence:
        yield fault_at(2, event, f"must go out over {', '.join(sequence)}")
    elif links.get((last.resource, last.gate_out), ()) is not None:
        yield fault_at(2, leaving, f"gate {last.gate_out!r} is not on the site's boundary")


def _stay(instance: Instance, visit: Visit) -> Iterator[Fault]:
    resource, rules = instance.resources[visit.resource], instance.parameters
    stay, reverses = visit.exit - visit.enter, bool(visit.gate_in) and visit.gate_in[:1] == visit.gate_out[:1]
    if resource.kind == "track_group":
        if stay != resource.crossing_time or reverses:
            yield fault_in(7, visit, f"must cross to the other side in {format_duration(resource.crossing_time)}")
        return
    if reverses and stay < rules.rev_time:
        yield fault_in(8, visit, f"reverses in {format_duration(stay)}; revTime is {format_duration(rules.rev_time)}")
    if stay < rules.min_res_time:
        yield fault_in(15, visit, f"stays {format_duration(stay)}; the least is {format_duration(rules.min_res_time)}")
    if resource.kind == "platform":
        limits = [instance.arrivals[e.complement].max_dwell for e in visit.events if e.kind == "Arrival"]
        limits += [instance.departures[e.complement].max_dwell for e in visit.events if e.kind == "Departure"]
        if stay > (limit := max(limits, default=rules.max_dwell_time)):
            yield fault_in(14, visit, f"stays {format_duration(stay)}; the most is {format_duration(limit)}")


def _operations(instance: Instance, visit: Visit) -> Iterator[Fault]:
    """Rules 5 and 6, but for the length of a job, which depends on the category, and for the convoys named."""
    resource, rules = instance.resources[visit.resource], instance.parameters
    durations = {"Junction": rules.jun_time, "Disjunction": rules.disj_time}
    for number, event in enumerate(visit.events):
        stage, operation = event.kind[:3], event.kind[3:]
        if stage not in ("Beg", "End"):
            continue
        rule = 5 if operation == "Maintenance" else 6
        at, wanted = (number + 1, "End" + operation) if stage == "Beg" else (number - 1, "Beg" + operation)
        other = visit.events[at] if 0 <= at < len(visit.events) else None
        if other is None or other.kind != wanted:
            yield fault_at(rule, event, f"{event.kind} needs its {wanted}, with no event in between")
        elif stage == "End":
            continue
        elif rule == 5 and not event.complement == other.complement == resource.job:
            yield fault_at(5, event, f"a job of type {event.complement!r} needs a facility of that type")
        elif rule == 6 and (resource.kind == "track_group" or other.time - event.time != durations[operation]):
            duration = format_duration(durations[operation])
            yield fault_at(6, event, f"a {operation.lower()} takes {duration}, on a track or in a yard")
