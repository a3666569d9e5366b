"""`rollyard bench`."""

import click

from rollyard.cli.lazy import LazyGroup

COMMANDS = {
    "paper": "bench_paper",
    "railways": "bench_railways",
    "rolling-stock": "bench_rolling_stock",
    "replan": "bench_replan",
    "tusp": "bench_tusp",
    "tap": "bench_tap",
    "match": "bench_match",
    "site": "bench_site",
}


@click.group("bench", cls=LazyGroup, modules=COMMANDS)
def command() -> None:
    """Time methods side by side, in one run."""
