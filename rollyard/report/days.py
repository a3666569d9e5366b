"""How a plan of several days is cut into days, and what each is called."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, timedelta
from typing import Any

from cases import Case, Trip
from cases.model.times import DAY, format_time
from rollyard.report.corridors import own_column

HOUR = 3600
LONGEST_SINGLE_DAY = 36 * HOUR


def calendar(trips: Sequence[Trip], span: Sequence[int]) -> dict[str, Any]:
    """Each day's name, and the time of night at which one gives way to the next. Nothing for a plan of one day."""
    start, end = span
    if end - start <= LONGEST_SINGLE_DAY:
        return {}
    first = _first_date(trips)
    names = [f"{first + timedelta(day):%a %d %b}" if first else f"Day {day + 1}" for day in range(end // DAY + 1)]
    return {"inDays": True, "dayNames": names, "dayBreak": _quietest_hour(trips) * HOUR}


def plan_clock(case: Case) -> Callable[[int], str]:
    """Writes a time as the page's drawings do: with its day, if the plan has several."""
    length = max((trip.arrival for trip in case.trips), default=0) - min((t.departure for t in case.trips), default=0)

    def clock(time: int) -> str:
        if length <= LONGEST_SINGLE_DAY or time < 0:
            return format_time(time, short=True)
        return f"d{time // DAY + 1} {format_time(time % DAY, short=True)}"

    return clock


def _first_date(trips: Sequence[Trip]) -> date | None:
    """The date of the first midnight, if the trips came from a feed."""
    with suppress(ValueError, OverflowError):
        earliest = min(trips, key=lambda trip: trip.departure)
        first = date.fromisoformat(own_column(earliest, "service_day")) - timedelta(earliest.departure // DAY)
        return first if first.year < 9000 else None
    return None


def _quietest_hour(trips: Sequence[Trip]) -> int:
    """The hour of the night that cuts the fewest trips in two; of several, the nearest to three o'clock."""

    def under_way(hour: int) -> int:
        return sum((hour * HOUR - trip.departure) % DAY < trip.arrival - trip.departure for trip in trips)

    return min((3, 4, 2, 1, 5, 0), key=under_way)
