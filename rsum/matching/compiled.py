"""Compiles an inner loop, where the site is large enough to repay the second that numba takes to load."""

from collections.abc import Callable
from functools import cache
from typing import Any

LARGE = 50


def loop_for(departures: int, function: Callable[..., Any]) -> Callable[..., Any]:
    return _compiled(function) if departures >= LARGE else function


@cache
def _compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    from numba import njit

    try:
        return njit(cache=True)(function)
    except RuntimeError:  # no folder in which to keep the machine code
        return njit(function)
