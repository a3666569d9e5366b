"""An engine's failure, which proves nothing about the model."""

from collections.abc import Iterator
from contextlib import contextmanager


class EngineFailure(RuntimeError):
    """The engine crashed, ran out of memory, or ended in a state that is no answer. The message says which."""


@contextmanager
def native_call() -> Iterator[None]:
    """For a block that runs only the engine's own code, whose bindings raise errors of any kind."""
    try:
        yield
    except Exception as error:
        raise EngineFailure(str(error) or type(error).__name__) from error
