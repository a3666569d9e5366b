"""Programs written against a release find their names where they were."""

from importlib import import_module

import pytest

RELEASED = {
    "cases": "Audit Case Fault InputError Move Movement Plan Settings Start Station Stay Target Track Trip Unit "
    "UnitType Yard YardResult check_plan check_yard read_case read_plan read_yard read_yard_result write_case "
    "write_yard",
    "cases.case": "Case Settings Station Target Track Trip Unit UnitType",
    "cases.check": "Audit check_plan",
    "cases.errors": "InputError Problem",
    "cases.files": "read_case read_yard write_case write_yard",
    "cases.generate.starts": "random_start",
    "cases.generate.suburban": "suburban_case",
    "cases.gtfs": "GtfsImport import_gtfs",
    "cases.plan": "Move Plan Start",
    "cases.results": "read_plan read_yard_result",
    "cases.yard": "Movement Stay Yard YardResult",
    "integration.result": "Progress Result",
    "integration.solving": "solve",
    "rollyard.report": "write_report write_yard_report",
    "rsum": "Instance read_instance write_instance",
    "rsum.files": "read_instance write_instance",
    "rsum.matching": "Job Match MatchResult Matching check_matching match_departures",
    "rsum.schedule": "Audit Event Fault Schedule Visit check_schedule read_solution",
    "rsum.schedule.check": "PHASES RULES Audit Fault check_schedule",
    "tusp.reason": "Obstacle find_cause find_obstacle",
}


@pytest.mark.parametrize("module", RELEASED)
def test_a_released_import_path_still_offers_its_names(module):
    assert set(RELEASED[module].split()) <= set(dir(import_module(module)))
