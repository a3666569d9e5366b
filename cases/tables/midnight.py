"""A timetable written by the clock, in which 00:10 follows 23:50 where we would write 24:10."""

from collections.abc import Sequence
from dataclasses import replace

from cases.model.case import Trip
from cases.model.times import DAY, format_time

NIGHT_ENDS = 4 * 3600


def past_midnight(trips: Sequence[Trip]) -> dict[int, Trip]:
    """The trips, by index, in which a time before 04:00 follows one after 16:00 on the same train, moved on a day."""
    index: dict[str | None, int] = {trip.name: at for at, trip in enumerate(trips)}
    moved: dict[int, Trip] = {}
    for first, trip in enumerate(trips):
        if trip.departure < NIGHT_ENDS:
            continue
        if _wraps(trip.departure, trip.arrival):
            moved[first] = trip = replace(trip, arrival=trip.arrival + DAY)
        leaders = [trip]
        while leaders:
            leader = leaders.pop()
            for at in (index[name] for name in (leader.next, leader.next_rear) if name in index):
                after = trips[at]
                if at not in moved and _wraps(leader.arrival, after.departure):
                    moved[at] = replace(after, departure=after.departure + DAY, arrival=after.arrival + DAY)
                    leaders.append(moved[at])
    return moved


def midnight_doubt(trips: Sequence[Trip], moved: dict[int, Trip]) -> str | None:
    """What keeps the rest of the table from settling that the `moved` trips are meant so."""
    longest = max(trip.arrival - trip.departure for trip in trips)
    for at, trip in enumerate(trips):
        if trip.arrival >= DAY:
            return f"{trip.name} counts on past 24:00 and this does not"
        if at not in moved and trip.departure < NIGHT_ENDS:
            return f"{trip.name}, at {format_time(trip.departure, True)}, could then mean either day"
        if at in moved and moved[at].arrival - moved[at].departure > 2 * longest:
            return f"no other trip would be half as long as {trip.name}"
    return None


def _wraps(earlier: int, later: int) -> bool:
    return 0 <= later < NIGHT_ENDS and earlier > NIGHT_ENDS + DAY / 2
