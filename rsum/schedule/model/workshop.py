"""The daily limit on jobs, kept on windows of days so that a job's day need not be settled while routes change.

Jobs can be given days if and only if no run of days [a, b] wholly contains more than (b - a + 1) maxMaint of their
windows (Cambazard and Catusse, section 3.2).
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np


class Window(NamedTuple):
    """The first and the last day, from 0, on which a job can start. Coupled `units` have one day, not a choice."""

    first: int
    last: int
    units: int


class Workshop:
    """How many more jobs each run of days can take."""

    def __init__(self, days: int, daily_limit: int) -> None:
        first, last = np.indices((days, days))
        # A run that ends before it begins contains no window, and is never looked at.
        self._room = (last - first + 1) * daily_limit

    def room(self, first: int, last: int) -> int:
        """How many more jobs can have this window."""
        return int(self._room[: first + 1, last:].min(initial=1 << 30))

    def book(self, windows: Iterable[Window]) -> None:
        """Counts these jobs, whether or not they fit."""
        for first, last, units in windows:
            self._room[: first + 1, last:] -= units

    def release(self, windows: Iterable[Window]) -> None:
        """Undoes `book`."""
        for first, last, units in windows:
            self._room[: first + 1, last:] += units

    def fits(self, windows: Sequence[Window]) -> bool:
        """Whether all these jobs can be added."""
        self.book(windows)
        fits = all(self.room(first, last) >= 0 for first, last, _ in windows)
        self.release(windows)
        return fits


def days_for(windows: Sequence[Window], daily_limit: int) -> list[int]:
    """A day for each job: the first that has room, for the jobs in order of their last day."""
    started, days = Counter[int](), [0] * len(windows)
    # Jobs with no choice go first, since those of coupled units cannot be spread over two days.
    order = sorted(range(len(windows)), key=lambda job: (windows[job].first < windows[job].last, windows[job].last))
    for job in order:
        first, last, units = windows[job]
        days[job] = next((day for day in range(first, last) if started[day] < daily_limit), last)
        started[days[job]] += units
    return days
