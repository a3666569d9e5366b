"""What is run, and what comes of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rollyard.bench.table import Row

Tell = Callable[[str], None]
"""Hears a line about each run that has ended."""


@dataclass(frozen=True)
class Protocol:
    """`yards` counts the bundled yards, the smallest first. Each of the `days` is a generated case of so many `lines`.

    The time limits are for each run.
    """

    yards: int
    yard_seconds: float
    days: tuple[str, ...]
    lines: int
    starts: int
    case_seconds: float
    seed: int = 0


FULL = Protocol(yards=11, yard_seconds=60, days=("mon", "fri", "sat", "sun"), lines=6, starts=10, case_seconds=120)
# Even if every run meets its limit, they add up to 236 s, without starting their processes.
QUICK = Protocol(yards=3, yard_seconds=8, days=("mon", "sat"), lines=1, starts=2, case_seconds=7)


class Finding(NamedTuple):
    """What the paper found, and what we did. `holds` is None if our runs do not decide it."""

    claim: str
    paper: str
    ours: str
    holds: bool | None

    @property
    def verdict(self) -> str:
        """In words."""
        return "undecided" if self.holds is None else "holds" if self.holds else "does not hold"


class Table(NamedTuple):
    """`number` is the paper's."""

    number: int
    title: str
    rows: Sequence[Row]
    findings: Sequence[Finding] = ()


def number(row: Row, column: str) -> float:
    """A cell that is known to hold one."""
    return float(str(row[column]))


def tally(outcomes: Sequence[bool], things: str) -> str:
    """Such as "8 of 11 yards"."""
    return f"{sum(outcomes)} of {len(outcomes)} {things}"


def mostly(outcomes: Sequence[bool]) -> bool | None:
    """Whether more than half are true; None if there are none, or exactly half are."""
    return None if 2 * sum(outcomes) == len(outcomes) else 2 * sum(outcomes) > len(outcomes)


def ever(outcomes: Sequence[bool]) -> bool | None:
    """Whether any is true; None if there are none."""
    return any(outcomes) if outcomes else None


def always(outcomes: Sequence[bool]) -> bool | None:
    """Whether all are true; None if there are none."""
    return all(outcomes) if outcomes else None
