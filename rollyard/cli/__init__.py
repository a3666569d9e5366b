"""The `rollyard` command. Exit status: 0 a result, 1 none, 2 bad input or usage."""

import atexit
import gc
import io
import os
import signal
import sys
from typing import Any

import click

from rollyard.cli.lazy import LazyGroup
from rollyard.tuning import tune_process

COMMANDS = {
    "solve": "solve",
    "check": "check",
    "replan": "replan",
    "diff": "diff",
    "report": "report",
    "explain": "explain",
    "example": "example",
    "import-gtfs": "import_gtfs",
    "export-gtfs": "export_gtfs",
    "generate": "generate",
    "tusp": "tusp",
    "tap": "tap",
    "compare": "compare",
    "study": "study",
    "bench": "bench",
    "site": "site",
}


class BadInput(click.ClickException):
    """An error in the user's files or options."""

    exit_code = 2


class Main(LazyGroup):
    """The top command, which turns every input error into a message."""

    def main(self, *args: Any, **options: Any) -> Any:
        # A console that lacks a letter of some station's name gets its code in place of it.
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        return super().main(*args, **options)

    def invoke(self, ctx: click.Context) -> Any:
        from cases import InputError

        # Nothing here gains from threaded linear algebra, and its thread pool slows start-up.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise BadInput(str(error)) from None
        except MemoryError as error:
            error.__traceback__ = None  # frees what filled the memory, so that the message can be printed
            raise BadInput("the input is too large for the memory that this process may use") from None
        except BrokenPipeError:
            raise
        except OSError as error:
            raise BadInput(f"{error.filename}: {error.strerror}" if error.filename else str(error)) from None


@click.group(cls=Main, modules=COMMANDS, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="rollyard")
def main() -> None:
    """Plan which train units run which trips, and where they park in between."""


def run() -> None:
    """`main` as a process of its own, in which start-up and exit are a large share of an ordinary solve."""
    tune_process()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # it stops every command as Ctrl-C does
    atexit.register(gc.freeze)
    main(prog_name="rollyard")
