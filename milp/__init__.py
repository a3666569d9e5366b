"""A sparse minimisation model and its engines. The only package that imports a MIP library."""

from milp.budget import Budget
from milp.engines import SOLVERS, solve
from milp.linear import LinearProgram
from milp.model import Model, Row, Vector
from milp.solution import Separator, Solution, Undecided

__all__ = [
    "SOLVERS",
    "Budget",
    "LinearProgram",
    "Model",
    "Row",
    "Separator",
    "Solution",
    "Undecided",
    "Vector",
    "solve",
]
