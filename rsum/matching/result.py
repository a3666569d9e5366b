"""What a matching is, and how a solved one is written."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cases.errors import InputError, Problem
from cases.io.output import StrPath, csv_text, is_workbook, write_files
from cases.io.results import SUMMARY, check_destination, read_summary
from rsum.instance import JobType

FORMAT, TABLE = 1, "matching.csv"


@dataclass(frozen=True)
class Job:
    """A maintenance job, and the day (from 1) on which it starts."""

    type: JobType
    day: int


@dataclass(frozen=True)
class Match:
    """A train (`arrTrain` or `idTrain`), and the jobs that it has before it leaves, in their order."""

    train: str
    jobs: tuple[Job, ...] = ()


Matching = Mapping[str, Match]
"""The match of each covered departure."""


@dataclass(frozen=True)
class MatchResult:
    """A checked matching. `bound` holds for every matching; it is 0 where the method proves nothing more.

    `departures` names all of them, and `missed_reuses` the arrivals whose wish is not met.
    """

    matching: Matching
    status: str
    cost: float
    bound: float
    seconds: float
    method: str
    turnaround: int
    departures: tuple[str, ...]
    missed_reuses: tuple[str, ...]

    @property
    def gap(self) -> float:
        return (self.cost - self.bound) / self.cost if self.cost else 0.0

    @property
    def uncovered(self) -> tuple[str, ...]:
        return tuple(name for name in self.departures if name not in self.matching)

    @property
    def summary(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "status": self.status,
            "cost": self.cost,
            "bound": self.bound,
            "seconds": round(self.seconds, 3),
            "method": self.method,
            "turnaround_seconds": self.turnaround,
            "departures": len(self.departures),
            "uncovered": len(self.uncovered),
            "missed_reuses": len(self.missed_reuses),
            "jobs": sum(len(match.jobs) for match in self.matching.values()),
        }

    def write(self, path: StrPath) -> None:
        """Writes matching.csv and summary.json into a folder, both or neither."""
        rows = [
            (name, match.train, "|".join(job.type for job in match.jobs), "|".join(str(job.day) for job in match.jobs))
            for name in self.departures
            for match in [self.matching.get(name, Match(""))]
        ]
        summary = json.dumps(self.summary | {"files": [TABLE, SUMMARY]}, indent=2) + "\n"
        files = {TABLE: csv_text(("departure", "train", "maintenance", "days"), rows), SUMMARY: summary}
        write_files(path, files, remove=check_folder(path))


def check_folder(path: StrPath) -> list[str]:
    """Raises unless a matching can be written there. Returns the files of an earlier result, which it would replace."""
    if is_workbook(Path(path)):
        raise InputError(Problem("a matching is written as a folder, not as a workbook", str(path)))
    earlier = check_destination(path, ())
    if Path(path, TABLE).exists() and not (earlier and TABLE in read_summary(path)["files"]):
        fault = f"holds {TABLE}, which Rollyard did not write and will not replace; choose another place"
        raise InputError(Problem(fault, str(path)))
    return earlier
