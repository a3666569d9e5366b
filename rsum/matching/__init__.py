"""Departure matching: which train serves which departure, and when it is maintained."""

from rsum.matching.check import check_matching
from rsum.matching.result import Job, Match, Matching, MatchResult
from rsum.matching.solve import match_departures

__all__ = ["Job", "Match", "MatchResult", "Matching", "check_matching", "match_departures"]
