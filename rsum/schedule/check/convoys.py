"""Rules 6, 9 and 22 to 24: which trains are coupled, and in which order. A convoy is listed from side A."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from rsum.files.layout import format_duration
from rsum.instance import Instance
from rsum.schedule.check.audit import Fault
from rsum.schedule.check.trains import fault_at, fault_in, served
from rsum.schedule.solution import Event, Visit

Convoy = tuple[str, ...]


@dataclass
class Presence:
    """A visit, with the convoy in which the train enters and the one in which it leaves."""

    visit: Visit
    entering: Convoy
    leaving: Convoy


@dataclass(frozen=True)
class Change:
    """A junction or a disjunction, as one of its trains sees it."""

    begin: Event
    end: Event
    before: Convoy
    after: Convoy

    @property
    def joins(self) -> bool:
        return self.begin.kind == "BegJunction"

    @property
    def whole(self) -> Convoy:
        return self.after if self.joins else self.before

    @property
    def part(self) -> Convoy:
        return self.before if self.joins else self.after

    @property
    def halves(self) -> tuple[Convoy, Convoy]:
        cut = len(self.part) if self.whole[:1] == self.part[:1] else len(self.whole) - len(self.part)
        return self.whole[:cut], self.whole[cut:]


@dataclass
class Convoys:
    presences: list[Presence] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    shared: dict[tuple[Event, frozenset[str]], None] = field(default_factory=dict)

    @property
    def operations(self) -> list[Change]:
        """Each junction or disjunction once."""
        return [change for change in self.changes if change.begin.train == change.whole[0]]

    def share(self, event: Event, convoy: Convoy) -> None:
        """Notes an event that the other trains of the convoy must have too."""
        if len(convoy) > 1:
            complement = event.complement if event.kind.endswith("Maintenance") else ""
            self.shared[event._replace(complement=complement), frozenset(convoy)] = None


def follow_convoys(instance: Instance, visits: Mapping[str, Sequence[Visit]], covered: Mapping[str, str]) -> Convoys:
    convoys = Convoys()
    for train, itinerary in visits.items():
        convoy = _arriving_convoy(instance, train, itinerary)
        if missing := [other for other in convoy if other not in visits]:
            convoys.faults.append(fault_in(24, itinerary[0], f"must come in coupled to {', '.join(missing)}"))
        joined = None
        for number, visit in enumerate(itinerary):
            if number and _flips(itinerary[number - 1], visit):
                convoy = convoy[::-1]
            known = len(convoys.changes)
            convoy = _follow_visit(convoys, visit, convoy)
            joined = max((change.end.time for change in convoys.changes[known:] if change.joins), default=joined)
            for _, event in served([visit], "Departure"):
                convoys.faults.extend(_departure(instance, event, convoy, joined, covered))
    convoys.faults.extend(_unshared(instance, convoys, visits))
    convoys.faults.extend(_lone_changes(convoys.changes))
    return convoys


def _flips(visit: Visit, following: Visit) -> bool:
    return visit.gate_out[:1] == following.gate_in[:1]


def _arriving_convoy(instance: Instance, train: str, itinerary: Sequence[Visit]) -> Convoy:
    arrival = instance.arrival_of_train.get(train)
    if arrival is None or arrival.joint is None:
        return (train,)
    at_platform = tuple(instance.arrivals[name].train for name in instance.joints[arrival.joint])
    approach = itinerary[: len(instance.sequences[arrival.sequence]) + 1]
    return at_platform[::-1] if sum(_flips(*pair) for pair in pairwise(approach)) % 2 else at_platform


def _follow_visit(convoys: Convoys, visit: Visit, entering: Convoy) -> Convoy:
    convoy, begin = entering, None
    convoys.share(Event(visit.train, visit.enter, "EnterResource", visit.resource, visit.gate_in), convoy)
    for event in visit.events:
        named = tuple(name.strip() for name in event.complement.split("+"))
        if event.kind in ("BegJunction", "BegDisjunction"):
            begin = event
            if named != convoy:
                rule = 24 if sorted(named) == sorted(convoy) else 6
                convoys.faults.append(fault_at(rule, event, f"the convoy is {'+'.join(convoy)}, from side A"))
        elif event.kind in ("EndJunction", "EndDisjunction") and begin is not None:
            change = Change(begin, event, convoy, named)
            if change.part in change.halves and all(change.halves) and named.count(visit.train) == 1:
                convoys.changes.append(change)
                convoy = named
            else:
                convoys.faults.append(fault_at(6, event, f"{'+'.join(convoy)} cannot become {event.complement!r}"))
            begin = None
        convoys.share(event, convoy)
    convoys.share(Event(visit.train, visit.exit, "ExitResource", visit.resource, visit.gate_out), convoy)
    convoys.presences.append(Presence(visit, entering, convoy))
    return convoy


def _departure(
    instance: Instance, event: Event, convoy: Convoy, joined: int | None, covered: Mapping[str, str]
) -> Iterator[Fault]:
    departure, assembly = instance.departures[event.complement], instance.parameters.min_asb_time
    if covered[departure.name] != event.train:
        yield fault_at(9, event, f"{covered[departure.name]} covers {departure.name} too")
    elif departure.joint is None:
        if len(convoy) > 1:
            yield fault_at(9, event, f"{departure.name} is not joint, but {'+'.join(convoy)} leaves coupled")
    elif convoy != (wanted := tuple(covered[name] for name in instance.joints[departure.joint] if name in covered)):
        yield fault_at(23, event, f"{departure.joint} must leave as {'+'.join(wanted)}, not {'+'.join(convoy)}")
    elif len(convoy) > 1 and joined is not None and joined > departure.time - assembly:
        yield fault_at(23, event, f"{departure.joint} must be coupled {format_duration(assembly)} before it leaves")


def _unshared(instance: Instance, convoys: Convoys, visits: Mapping[str, Sequence[Visit]]) -> Iterator[Fault]:
    """The first event that each coupled train does not share with each of its partners."""
    told = set()
    for event, convoy in convoys.shared:
        for other in sorted(convoy):
            pair = frozenset((event.train, other))
            if other in visits and pair not in told and (event._replace(train=other), convoy) not in convoys.shared:
                told.add(pair)
                arrival = instance.arrival_of_train.get(event.train)
                rule = 24 if arrival is not None and event.time <= arrival.time else 22
                yield fault_at(rule, event, f"{other} is coupled to it, but does not share this {event.kind}")


def _lone_changes(changes: Sequence[Change]) -> Iterator[Fault]:
    seen = {(c.begin.train, c.begin.time, c.begin.kind, c.begin.resource, c.halves) for c in changes}
    for change in changes:
        begin = change.begin
        for other in change.whole:
            if (other, begin.time, begin.kind, begin.resource, change.halves) not in seen:
                halves = " and ".join("+".join(half) for half in change.halves)
                yield fault_at(6, begin, f"{other} has no such {begin.kind} of {halves}")
