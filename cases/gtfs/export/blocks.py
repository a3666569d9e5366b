"""Cuts a plan into blocks: the trips that one vehicle makes on one service day."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count

from cases.gtfs.export.matching import Match
from cases.model.case import Trip
from cases.model.plan import PlanTables


@dataclass(eq=False)
class Block:
    """Trips in order. Each of `units` runs them all, and no other trip of that day in between."""

    date: datetime.date
    trips: list[Trip]
    units: list[str]
    name: str = ""


def cut_blocks(trips: Sequence[Trip], plan: PlanTables, match: Match) -> list[Block]:
    """Every trip that runs, in one block.

    GTFS gives a trip one block, however many units it has. Where units part, the block stays with the train that
    goes straight on, or else with the first to leave, and the others start new ones. Where they join, the front
    one's block goes on.
    """
    by_name = {trip.name: trip for trip in trips}
    onward = {trip.name: trip.next for trip in trips if trip.next} | dict(plan.next)
    onward |= {run.after: run.before for run in plan.empties if run.after and run.before}
    latest: dict[tuple[datetime.date, str], Block] = {}

    def may_take(block: Block, trip: Trip) -> bool:
        last = block.trips[-1]
        heir = by_name.get(onward.get(last.name, ""), trip)
        promised = match.date_of(heir) == block.date and set(block.units) & set(plan.trains.get(heir.name, ()))
        # The plan may have been made for other times than the feed's.
        before, after = match.runnings.get(last.name), match.runnings.get(trip.name)
        return (heir is trip or not promised) and not (before and after and after.start < before.end)

    blocks = []
    for trip in sorted(trips, key=lambda trip: trip.departure):
        units, date = plan.trains.get(trip.name, ()), match.date_of(trip)
        if not units:
            continue
        own = (block for unit in units if (block := latest.get((date, unit))) and unit in block.units)
        block = next((block for block in own if may_take(block, trip)), None)
        if block:
            block.trips.append(trip)
            block.units = [unit for unit in block.units if unit in units]
        else:
            blocks.append(block := Block(date, [trip], list(units)))
        latest |= {(date, unit): block for unit in units}
    return blocks


def name_blocks(blocks: Sequence[Block], taken: Container[str]) -> None:
    """Names each block after a unit that runs all of it. The unit's further blocks of a day get -2, -3 and so on."""
    names: dict[str, list[str]] = defaultdict(list)
    given: set[str] = set()
    used: Counter[tuple[datetime.date, str]] = Counter()
    for block in blocks:
        unit = block.units[0]
        if used[block.date, unit] == len(names[unit]):
            names[unit].append(next(name for name in variants(unit) if name not in taken and name not in given))
            given.add(names[unit][-1])
        block.name = names[unit][used[block.date, unit]]
        used[block.date, unit] += 1


def variants(name: str) -> Iterator[str]:
    """Ids to try in turn for something new."""
    name = as_text(name)
    yield name
    yield from (f"{name}-{number}" for number in count(2))


def as_text(name: str) -> str:
    """A user's name that no spreadsheet runs as a formula. GTFS readers would keep a guarding apostrophe."""
    return f"_{name}" if name.startswith(tuple("=+-@")) else name


def by_trip(blocks: Sequence[Block]) -> Mapping[str, Block]:
    """The block of each trip that runs."""
    return {trip.name: block for block in blocks for trip in block.trips}
