"""The data: cases, plans and yards, their files, and the checker."""

from cases.case import Case
from cases.check.faults import Fault
from cases.check.parkings import check_yard
from cases.check.plans import Audit, check_plan
from cases.errors import InputError
from cases.files import read_case, read_yard, write_case, write_yard
from cases.model.case import (
    Closure,
    EmptyRun,
    Formation,
    Settings,
    Station,
    Target,
    Track,
    Trip,
    Unit,
    UnitType,
    WorkshopSlot,
)
from cases.model.itinerary import itineraries as itineraries
from cases.model.plan import Duty, EmptyTrain, Move, Start, Visit
from cases.model.rotations import rotations as rotations
from cases.model.slack import slack as slack
from cases.model.yard import Movement, Stay
from cases.plan import Plan
from cases.results import read_plan, read_yard_result
from cases.tables.formats import format_of as format_of
from cases.validate.stranded import stranded_trips as stranded_trips
from cases.yard import Yard, YardResult

__all__ = [
    "Audit",
    "Case",
    "Closure",
    "Duty",
    "EmptyRun",
    "EmptyTrain",
    "Fault",
    "Formation",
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
    "Visit",
    "WorkshopSlot",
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
