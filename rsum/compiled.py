"""Compiles an inner loop with numba, in a way that the time limit and Ctrl-C can stop.

The machine code is kept on disk, so only the first run after installing compiles anything.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from milp.budget import Budget

LARGE = 50  # departures from which a compiled loop repays the second that numba takes to load


class NotCompiled(BaseException):
    """The budget did not last for the compiler. It is no `Exception`, which numba would take for a fault of typing."""


def loop_for(departures: int, function: Callable[..., Any], budget: Budget) -> Callable[..., Any]:
    """The function as it is for a small site, and compiled for a large one."""
    return compiled(function, budget) if departures >= LARGE else function


def compiled(function: Callable[..., Any], budget: Budget) -> Callable[..., Any]:
    """The function as machine code. Its first call raises `NotCompiled` if it must compile and the budget ends."""
    from numba.core import event

    dispatcher = _dispatcher(function)

    class Watch(event.Listener):
        """The compiler has no stop button, but tells its listeners of each of its many passes."""

        def on_start(self, _: object) -> None:
            if budget.spent:
                raise NotCompiled

        def on_end(self, _: object) -> None:
            pass

    def call(*arguments: Any) -> Any:
        if dispatcher.signatures:
            return dispatcher(*arguments)
        with event.install_listener("numba:run_pass", Watch()):
            return dispatcher(*arguments)

    return call


@cache
def _dispatcher(function: Callable[..., Any]) -> Any:
    from numba import njit

    try:
        return njit(cache=True)(function)
    except RuntimeError:  # no folder in which to keep the machine code
        return njit(function)
