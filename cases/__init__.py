"""The data: cases, plans and yards, their files, and the checker."""

from cases.case import Case, Settings, Station, Target, Track, Trip, Unit, UnitType
from cases.errors import InputError
from cases.plan import Move, Plan, Start
from cases.yard import Movement, Stay, Yard, YardResult

__all__ = [
    "Case",
    "InputError",
    "Move",
    "Movement",
    "Plan",
    "Settings",
    "Start",
    "Station",
    "Stay",
    "Target",
    "Track",
    "Trip",
    "Unit",
    "UnitType",
    "Yard",
    "YardResult",
]
