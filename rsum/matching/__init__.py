"""Departure matching: which train serves which departure, and when it is maintained."""

from milp.budget import Budget
from rsum.instance import Instance
from rsum.matching.check import check_matching
from rsum.matching.days import with_days
from rsum.matching.greedy import greedy
from rsum.matching.problem import Problem
from rsum.matching.result import Job, Match, Matching

__all__ = ["Job", "Match", "Matching", "check_matching", "greedy_matching"]


def greedy_matching(instance: Instance, turnaround: int = 0) -> Matching:
    """The greedy matching, in which an arriving train is idle for its first `turnaround` seconds."""
    problem = Problem.of(instance, turnaround)
    return with_days(problem, greedy(problem, Budget()))
