"""A sparse minimisation model and its engines. The only package that imports a MIP library."""

from milp.budget import Budget as Budget
from milp.engines import SOLVERS as SOLVERS
from milp.engines import solve as solve
from milp.linear import LinearProgram as LinearProgram
from milp.model import Model as Model
from milp.model import Row as Row
from milp.model import Vector as Vector
from milp.solution import Separator as Separator
from milp.solution import Solution as Solution
from milp.solution import Undecided as Undecided

__all__: list[str] = []
