"""Rules about trips: their times, and how they follow each other, split and join."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from cases.errors import Problem
from cases.model.case import CaseTables, Trip
from cases.model.times import DAY, format_time
from cases.validate.references import NO_TRIP, Problems, numbered, unknown

NEXT_DAY_CURE = "Times after midnight run on past 24:00: if the next day is meant, write"


def next_day_cure(earlier: float, later: float) -> str:
    """A sentence to add to a message, if `later` looks like a clock time on the next day."""
    if not 0 <= later + DAY - earlier <= DAY / 2:
        return ""
    return f". {NEXT_DAY_CURE} {clock(later + DAY)}"


def clock(seconds: float) -> str:
    """A time as messages show it."""
    return format_time(int(seconds), short=True)


def running_times(case: CaseTables) -> Problems:
    """A trip arrives later than it departs."""
    for row, trip in enumerate(case.trips, 1):
        if trip.arrival <= trip.departure:
            fault = f"{trip.name} must arrive later than it departs ({clock(trip.departure)})"
            yield Problem(fault + next_day_cure(trip.departure, trip.arrival), "trips", row, "arrival", trip.arrival)


def connections(case: CaseTables) -> Problems:
    """`next` and `next_rear` leave from where the trip arrives, no earlier, and share a leader only in a join."""
    trips = {trip.name: trip for trip in reversed(case.trips)}
    leaders = defaultdict(list)
    for column in ("next", "next_rear"):
        yield from unknown("trips", column, numbered(case.trips, column), trips, NO_TRIP)
        for row, name in numbered(case.trips, column):
            if name in trips and name:
                trip = case.trips[row - 1]
                leaders[name].append((row, column, trip))
                yield from (Problem(fault, "trips", row, column, name) for fault in _misfits(trip, trips[name], column))
    for row, trip in enumerate(case.trips, 1):
        if trip.next_rear and not trip.next:
            fault = "a train that splits needs a next too, for its front part"
            yield Problem(fault, "trips", row, "next_rear", trip.next_rear)
    for name, several in leaders.items():
        if len(several) > 1:
            yield from _join(name, several)


def _misfits(trip: Trip, after: Trip, column: str) -> Iterator[str]:
    if after is trip:
        yield f"a trip cannot be its own {column}"
        return
    if after.origin != trip.destination and after.origin and trip.destination:
        yield f"{after.name} leaves from {after.origin}, but {trip.name} arrives at {trip.destination}"
    if after.departure < trip.arrival:
        fault = f"{after.name} leaves at {clock(after.departure)}, before {trip.name} arrives at {clock(trip.arrival)}"
        yield fault + next_day_cure(trip.arrival, after.departure)


def _join(name: str, leaders: Sequence[tuple[int, str, Trip]]) -> Problems:
    """Several rows name one trip. Those that name it as their `next` come first."""
    (first_row, first_column, first), (row, column, second), *more = leaders
    taken = f"{name} is already the {first_column} of {first.name}"
    if first is second:
        yield Problem("the two parts of a train cannot run the same trip", "trips", row, column, name)
    elif first.next_rear or second.next_rear:
        at, splitting = (row, second) if second.next_rear else (first_row, first)
        fault = f"{first.name} and {second.name} both lead to {name}, and {splitting.name} splits"
        fault += "; one stop cannot both split and join"
        yield Problem(fault, "trips", at, "next_rear", splitting.next_rear)
    elif first.joins == second.joins == "rear":
        fault = f"{first.name} is already the rear part of {name}; of two trips that join, exactly one is rear"
        yield Problem(fault, "trips", row, "joins", "rear")
    elif "rear" not in (first.joins, second.joins):
        fault = f"{taken}; if the two trains join, give the one behind the value rear in the column joins"
        yield Problem(fault, "trips", row, column, name)
    for row, column, _ in more:
        yield Problem(f"{taken} and of {second.name}; at most two trains can join", "trips", row, column, name)
