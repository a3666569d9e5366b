"""What a study remembers of each run."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, slots=True)
class StudyRun:
    """A row of runs.csv. `status` is the solve's, or "failed"; `folder` is within the study's.

    `trains_first` is "parkable", "unparkable" or "unknown", and blank in the runs that did not try it.
    """

    start: str
    variant: str
    method: str
    status: str
    cost: float | None = None
    bound: float | None = None
    seconds: float | None = None
    depot_seconds: float | None = None
    cuts: int | None = None
    units: int | None = None
    cancelled: int | None = None
    trips: int | None = None
    trains_first: str = ""
    failing_depots: tuple[str, ...] = ()
    undecided_depots: tuple[str, ...] = ()
    ended: str = ""
    folder: str = ""
    repeat: str = ""
    note: str = ""

    @property
    def has_result(self) -> bool:
        """Cancelling every trip for lack of time is no result."""
        return self.cost is not None and not (self.status == "time_limit" and self.cancelled == self.trips)


@dataclass(frozen=True)
class Study:
    """The runs that have ended, in the order of the study's design, out of `total`."""

    folder: Path
    runs: tuple[StudyRun, ...]
    total: int

    @property
    def finished(self) -> bool:
        """Whether every run has ended."""
        return len(self.runs) == self.total
