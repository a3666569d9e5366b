"""Every unit's movements through the station, to the second: the solution file, its checker and the solvers.

The solvers are in `rsum.schedule.solve`, so that reading and checking a schedule does not load them.
"""

from rsum.schedule.check import Audit, Fault, check_schedule
from rsum.schedule.reader import read_solution
from rsum.schedule.solution import Event, Schedule, Visit

__all__ = ["Audit", "Event", "Fault", "Schedule", "Visit", "check_schedule", "read_solution"]
