"""Which runs the feed gives to one train: by linked trips in transfers.txt, and by blocks."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from cases.gtfs.feed.listings import Transfer
from cases.gtfs.notes import Notes
from cases.gtfs.timetable.runs import Run
from cases.gtfs.timetable.stations import Stations
from cases.model.times import DAY

LONGEST_LINK_S = DAY // 2
"""A trip that leaves before its link arrives is the next day's, unless that is further off than this."""


class Link(NamedTuple):
    """The train of one run goes on as another."""

    before: Run
    after: Run

    @property
    def wait(self) -> int:
        """In seconds."""
        return self.after.departure - self.before.arrival

    def __str__(self) -> str:
        return f"{self.before.name} to {self.after.name}"


def transfer_links(
    transfers: Iterable[Transfer], originals: Mapping[Run, Run], stations: Stations, notes: Notes
) -> list[Link]:
    """The links that transfers.txt makes. Those of a trip that was listed twice go to its original."""
    runs_of: dict[str, list[Run]] = defaultdict(list)
    for run in sorted(originals, key=lambda run: run.departure):
        runs_of[run.journey.listing.id].append(run)
    links: dict[Link, None] = {}
    unusable: dict[str, None] = {}
    for transfer in transfers:
        arriving, leaving = runs_of[transfer.from_trip], runs_of[transfer.to_trip]
        if not arriving or not leaving:
            continue
        stops = (stations.of.get(stop, "") for stop in (transfer.from_stop, transfer.to_stop))
        meets = len({arriving[0].destination, leaving[0].origin, *filter(None, stops)}) == 1
        found = list(_in_turn(arriving, leaving)) if meets else []
        links |= {Link(originals[link.before], originals[link.after]): None for link in found}
        overnight = arriving[0].arrival - leaving[0].departure > DAY - LONGEST_LINK_S
        same_day = {run.day for run in arriving} & {run.day for run in leaving}
        if not found and same_day and not (meets and overnight):
            unusable[f"{transfer.from_trip} to {transfer.to_trip}"] = None
    notes.name("Not used: {} whose second trip does not start where and after the first ends", unusable, "transfer")
    return [link for link in links if link.wait >= 0]


def _in_turn(arriving: Sequence[Run], leaving: Sequence[Run]) -> Iterator[Link]:
    """Gives each arrival the first departure that is not taken. A trip has several runs by day and by frequency."""
    free = 0
    for run in arriving:
        at = max(free, bisect_left(leaving, run.arrival, key=lambda each: each.departure))
        if at == len(leaving):
            return
        link = Link(run, leaving[at])
        if link.after.day == run.day or link.wait <= LONGEST_LINK_S:
            free = at + 1
            yield link


def block_links(runs: Sequence[Run], overruling: Sequence[Link]) -> list[Link]:
    """Runs that follow each other in a block and meet at a station. `runs` are in order of departure.

    A block's last run is followed by the first of the next day's block of that name. As GTFS demands, a block says
    nothing of a run's end that one of the `overruling` links has.
    """
    blocks = defaultdict(list)
    for run in runs:
        if run.block:
            blocks[run.day, run.block].append(run)
    ended, started = {link.before for link in overruling}, {link.after for link in overruling}
    links = []
    for (day, name), block in blocks.items():
        for before, after in pairwise([*block, *blocks.get((day + 1, name), ())[:1]]):
            link = Link(before, after)
            if before.destination == after.origin and link.wait >= 0 and before not in ended and after not in started:
                links.append(link)
    return links


def stops_of(links: Iterable[Link], most_parts: int) -> tuple[list[Link], list[Link]]:
    """The links that a case can hold, the shortest waits first, and the others.

    A train splits into at most `most_parts`, or is joined from as many, and no stop does both.
    """
    ahead: dict[Run, list[Run]] = defaultdict(list)
    behind: dict[Run, list[Run]] = defaultdict(list)
    kept, dropped = [], []
    for link in sorted(links, key=lambda link: link.wait):
        siblings, partners = ahead[link.before], behind[link.after]
        splits = bool(siblings) or any(len(ahead[partner]) > 1 for partner in partners)
        joins = bool(partners) or any(len(behind[sibling]) > 1 for sibling in siblings)
        if max(len(siblings), len(partners)) >= most_parts or (splits and joins):
            dropped.append(link)
            continue
        siblings.append(link.after)
        partners.append(link.before)
        kept.append(link)
    return kept, dropped


def fleets(runs: Iterable[Run], links: Iterable[Link]) -> dict[str, str]:
    """The fleet of each kind of stock: its own, unless one train runs on as another kind, as a tram-train does."""
    trips = Counter(run.journey.listing.stock for run in runs)
    fleet = {stock: stock for stock in trips}
    for link in links:
        one, other = (fleet[run.journey.listing.stock] for run in link)
        if one != other:
            larger = max(one, other, key=trips.__getitem__)
            fleet = {stock: larger if name in (one, other) else name for stock, name in fleet.items()}
    return fleet
