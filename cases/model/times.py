"""Times are whole seconds from the first day's midnight."""

import re

DAY = 24 * 3600

_TIME = re.compile(r"(-?)(\d{1,6}):([0-5]\d)(?::([0-5]\d)(?:[.,]0+)?)?\s*(?:([ap])\.?\s?m\.?)?", re.IGNORECASE)


class Clock(int):
    """Marks seconds as a time, for the writers of tables."""


def parse_time(text: str) -> int:
    """Seconds for `6:05`, `06:05:00`, `25:10`, `-00:02:00` or `6:05 AM`. Raises ValueError for anything else."""
    found = _TIME.fullmatch(text.strip())
    if not found:
        raise ValueError("not a time; write H:MM or H:MM:SS, such as 6:05 or 25:10:30")
    minus, hour, minutes, seconds, half = found.groups()
    hours = int(hour)
    if half:
        if minus or hours > 12:
            raise ValueError("not a time; with AM or PM the hour is at most 12")
        hours = hours % 12 + (12 if half in "pP" else 0)
    total = hours * 3600 + int(minutes) * 60 + int(seconds or 0)
    return -total if minus else total


def format_time(seconds: int, short: bool = False) -> str:
    """`HH:MM:SS`, running on past 24:00. `short` leaves out seconds that are zero."""
    minutes, second = divmod(abs(seconds), 60)
    text = f"{'-' if seconds < 0 else ''}{minutes // 60:02d}:{minutes % 60:02d}"
    return text if short and not second else f"{text}:{second:02d}"
