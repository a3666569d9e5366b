"""Compiles inner loops with numba."""

import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar, cast

import numba
import numpy as np

from milp.budget import Budget
from milp.worker import Worker, WorkerDied

Function = TypeVar("Function", bound=Callable[..., Any])

_compiling = Lock()
# Its stubs lack the options that are used here.
_njit: Any = numba.njit

whole = cast(Callable[[Any], int], np.int64)
"""Makes a number a 64-bit integer. A function is compiled anew for every other width, and for every constant."""


def compiled(function: Function) -> Function:
    """It runs outside Python's lock. Its machine code is kept for the next run, where a folder can be written.

    numba notices a change only in the function's own file: after editing what it calls, delete `__pycache__`.
    """
    try:
        return cast(Function, _njit(cache=True, nogil=True, no_cfunc_wrapper=True)(function))
    except RuntimeError:
        return cast(Function, _njit(nogil=True, no_cfunc_wrapper=True)(function))


def inner(function: Function) -> Function:
    """For a function that only compiled ones call, and that makes no arrays.

    It gets no way in from Python, which would take longest to compile, and counts no references, which can cost more
    than a short call itself.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False, "error_model": "numpy"}
    return cast(Function, _njit(**options)(function))


def prepare(function: Any, arguments: tuple[Any, ...], budget: Budget) -> bool:
    """Compiles a large function in another process, if that was never done. False if the budget ran out first.

    Compiling takes seconds, holds Python's lock, and cannot be stopped.
    """
    with _compiling:
        folder, source = function.stats.cache_path, Path(function.py_func.__code__.co_filename)
        kept = Path(folder).glob(f"{source.stem}.{function.__name__}-*.nbi") if folder else ()
        if function.signatures or not folder or any(each.stat().st_mtime >= source.stat().st_mtime for each in kept):
            return True
        with suppress(WorkerDied), Worker(_compile) as worker:
            worker.send(pickle.dumps((function.__module__, function.__name__, arguments)))
            worker.receive(lambda: not budget.spent)
    return not budget.spent


def _compile(questions: Iterator[bytes]) -> Iterator[bytes]:
    for module, name, arguments in map(pickle.loads, questions):
        getattr(import_module(module), name).compile(tuple(map(numba.typeof, arguments)))
        yield b""
