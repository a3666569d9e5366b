"""Chains of trips that need the fewest trains."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from cases.gtfs.notes import Notes
from cases.gtfs.timetable.links import Link, stops_of
from cases.gtfs.timetable.reading import Timetable
from cases.gtfs.timetable.runs import Run
from cases.model.case import Trip


def chain(timetable: Timetable, min_turn_s: int, max_wait_s: float, notes: Notes) -> dict[Run, Trip]:
    """The trips with `next` and `turns` set.

    Each departure takes a train that has stood at its station for `min_turn_s`, if there is one. Whichever it
    takes, the others can still serve every later departure, so no chaining needs fewer trains. A link that waits
    too long, or spans two service days, is then dropped: the train makes the same connection through the depot.
    """
    linked, parting = stops_of(timetable.transfers, most_parts=1)
    notes.name("Not used, as trains split and join only with --tracks: {}", list(map(str, parting)), "transfer")
    # A through train needs no time to turn. Joining its halves never costs a train, because the arriving half
    # would only have been ready after the leaving half had gone.
    through = [link for link in timetable.blocks if link.wait < min_turn_s and not timetable.reverses(link)]
    if through:
        notes.append(f"Through trains: {len(through):,} joined by their block, at stops shorter than the minimum turn.")
    if linked:
        notes.append(f"Through trains: {len(linked):,} joined by transfers.txt.")
    planned = [link for link in timetable.blocks if link.wait >= min_turn_s]
    turns = _turns(timetable, min_turn_s, planned, [*linked, *through])
    by_day = [turn for turn in turns if turn.before.day == turn.after.day or turn.wait == min_turn_s]
    trips = timetable.trips()
    for link in [*linked, *through, *by_day]:
        if link.wait <= max(min_turn_s, max_wait_s):
            trips[link.before] = replace(trips[link.before], next=link.after.name, turns=timetable.reverses(link))
    return trips


def _turns(timetable: Timetable, min_turn_s: int, planned: Sequence[Link], given: Sequence[Link]) -> Iterator[Link]:
    """Gives each departure its block's train, or else the last to arrive: one not promised, and of its own route."""
    runs = timetable.runs
    ended, started = {link.before for link in given}, {link.after for link in given}
    events = [(run.arrival + min_turn_s, False, n) for n, run in enumerate(runs) if run not in ended]
    events += [(run.departure, True, n) for n, run in enumerate(runs) if run not in started]
    promised = {link.after: link.before for link in planned if link.before.day == link.after.day}
    spoken_for = set(promised.values())
    # Dicts serve as stacks from whose middle a train can be taken.
    pools: dict[tuple[str, ...], dict[Run, None]] = defaultdict(dict)

    def own_pools(station: str, run: Run) -> list[dict[Run, None]]:
        place = timetable.fleet(run), station
        return [pools[*place, "route", run.journey.listing.route.id], pools[*place, "free"], pools[*place, "all"]]

    for _, departs, index in sorted(events):
        run = runs[index]
        if not departs:
            for pool in own_pools(run.destination, run)[2 if run in spoken_for else 0 :]:
                pool[run] = None
            continue
        choices = own_pools(run.origin, run)
        if choices[-1]:
            own = promised.get(run)
            train = own if own and own in choices[-1] else next(filter(None, choices)).popitem()[0]
            for pool in own_pools(run.origin, train):
                pool.pop(train, None)
            yield Link(train, run)
