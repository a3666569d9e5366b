"""What the commands that make a table run by run have in common: nothing measured is lost, and Ctrl-C shows it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from rollyard.bench.table import Row, growing_table

if TYPE_CHECKING:
    from milp import Budget


@contextmanager
def collecting(
    rows: list[Row], out: Path | None, saved_as: Callable[[list[Row]], Sequence[Row]] = list
) -> Iterator[Callable[..., None]]:
    """Gives a function that adds to `rows`, and saves them all in `out`. With no row, the exit status is 1."""

    def add(*new: Row) -> None:
        rows.extend(new)
        save(saved_as(rows))

    try:
        with growing_table(out) as save:
            yield add
    except KeyboardInterrupt:
        click.echo("Interrupted: only the runs that had ended are shown.", err=True)
    if not rows:
        raise SystemExit(1)


@contextmanager
def stoppable() -> "Iterator[Budget]":
    """A budget for solvers in this process, which take Ctrl-C for themselves. It is passed on when they have ended."""
    from milp import Budget

    with Budget().catching_interrupt() as budget:
        yield budget
    if budget.interrupted:
        raise KeyboardInterrupt
