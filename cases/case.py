"""A case: tables that are known to make sense."""

from dataclasses import dataclass

from cases.errors import InputError
from cases.model.case import CaseTables, Settings, Station, Target, Track, Trip, Unit, UnitType
from cases.validate.rules import case_problems

__all__ = ["Case", "Settings", "Station", "Target", "Track", "Trip", "Unit", "UnitType"]


@dataclass(frozen=True)
class Case(CaseTables):
    """One planning problem, each table in row order. Building one that makes no sense raises `InputError`."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if problems := case_problems(self):
            raise InputError(problems)
