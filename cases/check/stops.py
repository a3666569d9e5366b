"""What may happen to a train between two trips: coupling and uncoupling, splitting and joining, and waiting."""

from collections.abc import Iterator, Mapping, Sequence

from cases.case import Case
from cases.check.faults import Fault
from cases.check.trains import Train, Trains, spelt
from cases.model.case import Station, Trip
from cases.model.times import format_time

Wait = tuple[int, int, str]
"""A train stands at a platform from one time up to another, after or before this trip."""


def turned(train: Train, reverses: bool) -> Train:
    """The train from its new front."""
    return train[::-1] if reverses else train


def change_faults(station: Station, trip: Trip, after: Trip, trains: Trains, reverses: bool) -> Iterator[Fault]:
    """What is wrong with the way in which one trip's train becomes another's."""
    arriving, leaving = trains[trip.name], trains[after.name]
    stop = after.departure - trip.arrival
    for rule, why in _change(station, arriving, turned(leaving, reverses), stop, reverses):
        message = f"{spelt(arriving)} cannot go on as {spelt(leaving)} on {after.name}: {why}"
        odd = next((unit for unit in arriving + leaving if (unit in arriving) != (unit in leaving)), None)
        yield Fault(rule, message, trip.name, odd, trip.destination, time=trip.arrival)


def _change(station: Station, arriving: Train, leaving: Train, stop: int, reverses: bool) -> Iterator[tuple[str, str]]:
    """Both trains are listed from the arriving train's front."""
    if arriving == leaving:
        return
    short, long = sorted((arriving, leaving), key=len)
    verb, allowed = ("couple", station.couple) if long is leaving else ("uncouple", station.uncouple)
    side = "rear" if long[: len(short)] == short else "front" if long[-len(short) :] == short else None
    if set(arriving) == set(leaving):
        yield "connection", "the units change places" + (" (the train turns here, which reverses it)" * reverses)
    elif not set(short) <= set(long):
        yield "connection", "units cannot be both uncoupled and coupled at one stop"
    elif side is None:
        yield "connection", f"only one block, at the front or the rear, can be {verb}d, and the rest keep their order"
    elif allowed not in (side, "both"):
        yield "side", f"trains cannot {verb} at the {side} here"
    if set(arriving) != set(leaving) and stop < round(station.couple_min * 60):
        yield "couple_min", f"the stop lasts {format_time(stop)}, and a change takes {station.couple_min:g} min"


def split_faults(trip: Trip, trains: Trains) -> Iterator[Fault]:
    """The arriving train is its front part followed by its rear part."""
    front, rear = trains[trip.next or ""], trains[trip.next_rear or ""]
    if trains[trip.name] != turned(front, trip.turns) + turned(rear, trip.turns_rear):
        message = f"{spelt(trains[trip.name])} cannot split into {spelt(front)} on {trip.next}"
        message += f" and {spelt(rear)} on {trip.next_rear}"
        yield Fault("split", message, trip.name, None, trip.destination, time=trip.arrival)


def join_faults(parts: Sequence[Trip], after: Trip, trains: Trains) -> Iterator[Fault]:
    """The departing train is the other part followed by the rear one."""
    front, rear = sorted(parts, key=lambda trip: trip.joins == "rear")
    whole = turned(trains[front.name], front.turns) + turned(trains[rear.name], rear.turns)
    if trains[after.name] != whole:
        message = f"{front.name} and {rear.name} join as {spelt(whole)}, and the plan has {spelt(trains[after.name])}"
        yield Fault("join", message, after.name, None, after.origin, time=after.departure)


def platform_faults(case: Case, waits: Mapping[str, list[Wait]]) -> Iterator[Fault]:
    """A fault for each train that finds every platform taken. One that leaves makes way for one that arrives."""
    for station in case.stations:
        if station.platforms is None:
            continue
        real = [wait for wait in waits.get(station.name, ()) if wait[0] < wait[1]]
        departures = sorted(end for _, end, _ in real)
        gone = 0
        for come, (start, _, trip) in enumerate(sorted(real), 1):
            while departures[gone] <= start:
                gone += 1
            if come - gone > station.platforms:
                message = f"this makes {come - gone} waiting at once, and platforms is {station.platforms}"
                yield Fault("platforms", message, trip, None, station.name, time=start)
