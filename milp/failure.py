"""An engine's failure, which proves nothing about the model."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache


class EngineFailure(RuntimeError):
    """The engine crashed, ran out of memory, or ended in a state that is no answer. The message says which."""


@cache
def note_failure(engine: str, how: str) -> None:
    """Tells the user, once for each kind of failure."""
    message = "Note: the engine %s failed on one model (%s). The search goes on without its answer."
    logging.getLogger("rollyard").warning(message, engine, how)


@contextmanager
def native_call() -> Iterator[None]:
    """For a block that runs only the engine's own code, whose bindings raise errors of any kind."""
    try:
        yield
    except Exception as error:
        raise EngineFailure(str(error) or type(error).__name__) from error
