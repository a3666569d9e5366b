"""The trips of a railway, with `next` only where the feed says that the train goes on."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from cases.gtfs.notes import Notes
from cases.gtfs.timetable.links import Link, stops_of
from cases.gtfs.timetable.reading import Timetable
from cases.gtfs.timetable.runs import Run
from cases.model.case import Trip


def given_links(timetable: Timetable, max_wait_s: float, notes: Notes) -> list[Link]:
    """The linked trips, and the trips of a block that carry on in the same direction.

    Where a block turns round, the turn is left to the solver: choosing those is its job, and many feeds' blocks are
    crew duties.
    """
    late = [str(link) for link in timetable.transfers if link.wait > max_wait_s]
    linked, tangled = stops_of((link for link in timetable.transfers if link.wait <= max_wait_s), most_parts=2)
    through = [link for link in timetable.blocks if link.wait <= max_wait_s and not timetable.reverses(link)]
    splits, joins = (sum(count > 1 for count in Counter(link[end] for link in linked).values()) for end in (0, 1))
    if through:
        notes.append(f"Through trains: {len(through):,} joined by their block.")
    if linked:
        notes.append(f"Through trains: {len(linked):,} joined by transfers.txt. Splits: {splits:,}. Joins: {joins:,}.")
    notes.name("Not used: {} with a wait beyond max_wait_min", late, "transfer")
    fault = "Not used, as a train splits in two or is joined from two, and not both at one stop: {}"
    notes.name(fault, list(map(str, tangled)), "transfer")
    return [*linked, *through]


def linked_trips(timetable: Timetable, links: Sequence[Link]) -> dict[Run, Trip]:
    """The trips with their sides, and with what `links` say of their trains."""
    trips = timetable.trips()
    for run in trips:
        from_side, to_side = timetable.sides(run)
        trips[run] = replace(trips[run], from_side=from_side, to_side=to_side)
    ahead, behind = _by_end(links)
    for run, parts in ahead.items():
        front, *rear = sorted(parts, key=lambda link: _place(link.after.departure, timetable.reverses(link)))
        trips[run] = replace(trips[run], next=front.after.name, turns=timetable.reverses(front))
        for link in rear:
            trips[run] = replace(trips[run], next_rear=link.after.name, turns_rear=timetable.reverses(link))
    for parts in behind.values():
        # A join is a split with time running backwards, which also swaps front and rear.
        if len(parts) == 2:
            last = min(parts, key=lambda link: _place(-link.before.arrival, timetable.reverses(link)))
            trips[last.before] = replace(trips[last.before], joins="rear")
    return trips


def units_needed(links: Sequence[Link]) -> int:
    """A length of train, in units, with which every part of every split and join can run."""
    ahead, behind = _by_end(links)
    load: Counter[Run] = Counter()
    for run in dict.fromkeys(run for link in links for run in link):
        if load[run]:
            continue
        # One more unit for this run. It must come and go along the links, and takes the emptiest.
        load[run] += 1
        for onward, end in ((ahead, 1), (behind, 0)):
            here = run
            while here in onward:
                here = min((link[end] for link in onward[here]), key=load.__getitem__)
                load[here] += 1
    return max(load.values(), default=1)


def _by_end(links: Sequence[Link]) -> tuple[Mapping[Run, list[Link]], Mapping[Run, list[Link]]]:
    ahead, behind = defaultdict(list), defaultdict(list)
    for link in links:
        ahead[link.before].append(link)
        behind[link.after].append(link)
    return ahead, behind


def _place(leaves: int, reverses: bool) -> tuple[bool, int]:
    """Orders the parts of an arriving train from its front. No part can leave through another."""
    return reverses, -leaves if reverses else leaves
