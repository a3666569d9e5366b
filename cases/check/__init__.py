"""The checkers of plans and parkings. They share no logic with the solvers."""

from cases.check.faults import Fault
from cases.check.parkings import check_yard
from cases.check.plans import Audit, check_plan

__all__ = ["Audit", "Fault", "check_plan", "check_yard"]
