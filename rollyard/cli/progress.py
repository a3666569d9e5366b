"""What the terminal says of how a long command is getting on."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, ParamSpec

import click

News = ParamSpec("News")


@contextmanager
def status_line(first: str, words: Callable[News, str]) -> Iterator[Callable[News, None] | None]:
    """Gives a solver's `on_progress`, which shows each piece of news in `words`; None if there is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.text import Text

    console = Console(stderr=True)
    with console.status(first, spinner="dots" if console.encoding.startswith("utf") else "line") as status:

        def show(*news: News.args, **named: News.kwargs) -> None:
            status.update(Text(words(*news, **named)))

        yield show


@contextmanager
def run_counter(words: Callable[[Any], str]) -> Iterator[Callable[[int, int, Any], None]]:
    """Gives a study's `on_progress`: a bar on a terminal, and elsewhere a line in `words` for each run."""

    def log(done: int, total: int, run: Any) -> None:
        if run:
            click.echo(f"{done}/{total} {words(run)}".strip(), err=True)
        elif done:
            click.echo(f"{done}/{total} runs had ended before.", err=True)

    if not sys.stderr.isatty():
        yield log
        return
    from rich import progress
    from rich.console import Console

    columns = ("Runs", progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn(), "left")
    # Runs can end minutes apart, so the estimate looks back over all of them.
    with progress.Progress(*columns, console=Console(stderr=True), speed_estimate_period=1e9, transient=True) as bar:

        def show(done: int, total: int, run: Any) -> None:
            if run is None:
                bar.advance(bar.add_task("", total=total, completed=done), 0)
            else:
                bar.advance(bar.task_ids[0])

        yield show
