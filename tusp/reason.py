"""A released import path for the reasons why a depot fails."""

from tusp.diagnose.obstacle import Obstacle, find_obstacle
from tusp.search.cause import find_cause

__all__ = ["Obstacle", "find_cause", "find_obstacle"]
