"""One line on the terminal that says how a long command is getting on."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import ParamSpec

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
