"""Plans which train units run which trips, and on which depot track each waits, as one problem.

Names are imported when first used, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cases import (
        Case,
        Closure,
        EmptyRun,
        Formation,
        InputError,
        Plan,
        Settings,
        Station,
        Target,
        Track,
        Trip,
        Unit,
        UnitType,
        WorkshopSlot,
        Yard,
        check_plan,
        check_yard,
        read_case,
        read_plan,
        read_yard,
        read_yard_result,
        write_case,
        write_yard,
    )
    from cases.gtfs import export_gtfs, import_gtfs
    from integration.result import Progress, Result
    from integration.solving import solve
    from rollyard.assignment import assign_tracks
    from rollyard.explanation.inquiry import explain
    from rollyard.replanning.difference import diff
    from rollyard.replanning.events import Event
    from rollyard.replanning.reading import read_events
    from rollyard.replanning.replanner import replan
    from rollyard.report import draw, write_diff_report, write_report, write_yard_report
    from rollyard.shunting import shunt
    from rollyard.studies.disruptions.running import study_disruptions
    from rollyard.studies.running import study
    from rollyard.studies.starts import end_positions
    from rsum import read_instance
    from rsum.matching.check import check_matching
    from rsum.matching.solve import match_departures
    from rsum.schedule.check import check_schedule
    from rsum.schedule.reader import read_solution
    from rsum.schedule.solve import schedule_site

__all__ = [
    "Case",
    "Closure",
    "EmptyRun",
    "Event",
    "Formation",
    "InputError",
    "Plan",
    "Progress",
    "Result",
    "Settings",
    "Station",
    "Target",
    "Track",
    "Trip",
    "Unit",
    "UnitType",
    "WorkshopSlot",
    "Yard",
    "assign_tracks",
    "check_matching",
    "check_plan",
    "check_schedule",
    "check_yard",
    "diff",
    "draw",
    "end_positions",
    "explain",
    "export_gtfs",
    "import_gtfs",
    "match_departures",
    "read_case",
    "read_events",
    "read_instance",
    "read_plan",
    "read_solution",
    "read_yard",
    "read_yard_result",
    "replan",
    "schedule_site",
    "shunt",
    "solve",
    "study",
    "study_disruptions",
    "write_case",
    "write_diff_report",
    "write_report",
    "write_yard",
    "write_yard_report",
]

# Every other name is from `cases`.
_HOMES = {
    "import_gtfs": "cases.gtfs",
    "export_gtfs": "cases.gtfs",
    "Progress": "integration.result",
    "Result": "integration.result",
    "solve": "integration.solving",
    "assign_tracks": "rollyard.assignment",
    "explain": "rollyard.explanation.inquiry",
    "diff": "rollyard.replanning.difference",
    "draw": "rollyard.report",
    "write_diff_report": "rollyard.report",
    "Event": "rollyard.replanning.events",
    "read_events": "rollyard.replanning.reading",
    "replan": "rollyard.replanning.replanner",
    "study_disruptions": "rollyard.studies.disruptions.running",
    "write_report": "rollyard.report",
    "write_yard_report": "rollyard.report",
    "shunt": "rollyard.shunting",
    "study": "rollyard.studies.running",
    "end_positions": "rollyard.studies.starts",
    "read_instance": "rsum",
    "check_matching": "rsum.matching.check",
    "match_departures": "rsum.matching.solve",
    "check_schedule": "rsum.schedule.check",
    "read_solution": "rsum.schedule.reader",
    "schedule_site": "rsum.schedule.solve",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'rollyard' has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, "cases")), name)


def __dir__() -> list[str]:
    return __all__
