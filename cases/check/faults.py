"""What the checker reports."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from cases.model.times import format_time

CENT = 0.01


@dataclass(frozen=True)
class Fault:
    """One broken rule. `rule` is a short name that docs/files.md explains."""

    rule: str
    message: str
    trip: str | None = None
    unit: str | None = None
    station: str | None = None
    track: str | None = None
    time: int | None = None

    def __str__(self) -> str:
        when = None if self.time is None else format_time(int(self.time), short=True)
        named = {"trip": self.trip, "unit": self.unit, "station": self.station, "track": self.track, "at": when}
        where = ", ".join(f"{name} {value}" for name, value in named.items() if value)
        return f"{self.rule}: {self.message}" + (f" ({where})" if where else "")


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300


def misstated(summary: Mapping[str, Any], facts: Mapping[str, float]) -> Iterator[Fault]:
    """A fault for each fact that a summary leaves out or gets wrong. An empty summary claims nothing."""
    for name, fact in facts.items() if summary else ():
        said: Any = summary.get(name)
        if not is_number(said) or abs(said - fact) > CENT:
            claim = f"gives {name} as {said}" if name in summary else f"does not give {name}"
            yield Fault("summary", f"the summary {claim}; it is {round(fact, 2):.15g}")
