"""The data: cases, plans and yards, their files, and the checker."""

from cases.case import Case
from cases.check.faults import Fault
from cases.check.parkings import check_yard
from cases.check.plans import Audit, check_plan
from cases.errors import InputError
from cases.files import read_case, read_yard, write_case, write_yard
from cases.model.case import Settings, Station, Target, Track, Trip, Unit, UnitType
from cases.model.itinerary import itineraries as itineraries
from cases.model.plan import Move, Start
from cases.model.yard import Movement, Stay
from cases.plan import Plan
from cases.results import read_plan, read_yard_result
from cases.yard import Yard, YardResult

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
