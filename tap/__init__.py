"""Track assignment: one depot of LIFO tracks, with each unit's arrival and departure given.

problem = Problem(tracks=(100.0,), stays=(Stay("S", 40, 0, 5), Stay("S", 40, 1, 9)))
found = park_all(problem)
if found.unparked:
    found = swap_units(problem, found, Budget())
"""

from tap.exact.rematching import rematch as rematch
from tap.heuristics.swaps import swap_units as swap_units
from tap.methods import park_all as park_all
from tap.methods import solve as solve
from tap.problem import Assignment as Assignment
from tap.problem import Problem as Problem
from tap.problem import Stay as Stay

# What is promised to programs is `rollyard.assign_tracks`.
__all__: list[str] = []
