"""Times that are valid, but look as if they were typed by the clock past midnight, or as numbers of hours."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median

from cases.errors import Problem
from cases.model.case import CaseTables
from cases.model.times import DAY
from cases.model.words import listed
from cases.model.yard import YardTables
from cases.tables.midnight import NIGHT_ENDS
from cases.validate.timetable import clock

HOUR = 3600
LATE = 21 * HOUR
SLOWEST_KM_PER_HOUR = 15
_AS_HOURS = "If times are typed as hours, such as 6.5 for 06:30, a spreadsheet has made them days; type 6:30"


def timetable_doubts(case: CaseTables) -> Iterator[Problem]:
    """At most one note for a night that wraps round, and one for hours that became days."""
    trips = case.trips
    departures = {trip.name: trip.departure for trip in trips}
    wrapped = _after_midnight([trip.departure for trip in trips])
    # A train that goes on into the day has begun that day.
    if wrapped and all(departures.get(trips[at].next or "", 0) < NIGHT_ENDS for at in wrapped):
        names = listed(trips[at].name for at in wrapped)
        fault = f"{names}: {_first_morning(trips[wrapped[0]].departure)}"
        yield Problem(fault, "trips", wrapped[0] + 1, "departure")
    last = max(trip.arrival for trip in trips)
    if last > 3 * DAY:
        hours = median(trip.arrival - trip.departure for trip in trips) / HOUR
        if hours >= 2 and median(trip.km for trip in trips) < SLOWEST_KM_PER_HOUR * hours:
            fault = f"the timetable runs over {last / DAY:.0f} days, and a usual trip takes {hours:.0f} hours"
            yield Problem(f"{fault}. {_AS_HOURS}", "trips", 1, "departure")


def yard_time_doubts(yard: YardTables) -> Iterator[Problem]:
    """As `timetable_doubts`."""
    table, column = ("stays", "arrival") if yard.stays else ("movements", "time")
    times = [getattr(record, column) for record in getattr(yard, table)]
    if wrapped := _after_midnight(times):
        yield Problem(_first_morning(times[wrapped[0]]), table, wrapped[0] + 1, column)
    if times and min(times) > 3 * DAY:
        yield Problem(f"nothing happens in the first {min(times) // DAY} days. {_AS_HOURS}", table, 1, column)


def _first_morning(time: int) -> str:
    return f"read as the first day's early morning; if the night after midnight is meant, write {clock(time + DAY)}"


def _after_midnight(times: Sequence[int]) -> list[int]:
    """The indices of a day's small hours, if they follow on from its evening: by the order of the rows, or in time."""
    early = [at for at, time in enumerate(times) if 0 <= time < NIGHT_ENDS]
    if not early or not LATE <= max(times) < DAY:
        return []
    falls = [(before, time) for before, time in pairwise(times) if time < before]
    if early[0] > 0 and len(falls) == 1 and falls[0][0] >= LATE and falls[0][1] < NIGHT_ENDS:
        return early
    # Otherwise the night's rest must come after them, and not before.
    night = sorted(time for time in set(times) if time >= 0)[: len(early) + 1]
    rest, last = max((later - time, time) for time, later in pairwise(night))
    since_evening = night[0] + DAY - max(times)
    return [at for at in early if times[at] <= last] if rest >= max(2 * HOUR, 2 * since_evening) else []
