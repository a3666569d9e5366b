"""Track assignment: one depot of LIFO tracks, with each unit's arrival and departure given.

problem = Problem(tracks=(100.0,), stays=(Stay("S", 40, 0, 5), Stay("S", 40, 1, 9)))
found = park_all(problem)
if found.unparked:
    found = swap_units(problem, found, Budget())
"""

from tap.methods import park_all, solve
from tap.problem import Assignment, Problem, Stay
from tap.rematching import rematch
from tap.swaps import swap_units

__all__ = ["Assignment", "Problem", "Stay", "park_all", "rematch", "solve", "swap_units"]
