"""The data: cases, plans and yards, their files, and the checker."""

from cases.case import Case, Settings, Station, Target, Track, Trip, Unit, UnitType
from cases.check import Audit, check_plan
from cases.check_parking import check_yard
from cases.errors import InputError
from cases.faults import Fault
from cases.files import read_case, read_yard, write_case, write_yard
from cases.itinerary import itineraries as itineraries
from cases.plan import Move, Plan, Start
from cases.results import read_plan, read_yard_result
from cases.yard import Movement, Stay, Yard, YardResult

__all__ = [
    "Audit",
    "Case",
    "Fault",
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
    "check_plan",
    "check_yard",
    "read_case",
    "read_plan",
    "read_yard",
    "read_yard_result",
    "write_case",
    "write_yard",
]
