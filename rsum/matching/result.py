"""What a matching is."""

from collections.abc import Mapping
from dataclasses import dataclass

from rsum.instance import JobType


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
