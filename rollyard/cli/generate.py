"""`rollyard generate`."""

import click

from rollyard.cli.lazy import LazyGroup

COMMANDS = {
    "case": "generate_case",
    "tusp": "generate_tusp",
    "tap": "generate_tap",
    "site": "generate_site",
}


@click.group("generate", cls=LazyGroup, modules=COMMANDS)
def command() -> None:
    """Make a seeded, invented case, yard or station site of any size."""
