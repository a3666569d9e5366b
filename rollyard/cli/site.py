"""`rollyard site`."""

import click

from rollyard.cli.lazy import LazyGroup

COMMANDS = {
    "match": "site_match",
    "solve": "site_solve",
    "check": "site_check",
    "report": "site_report",
}


@click.group("site", cls=LazyGroup, modules=COMMANDS)
def command() -> None:
    """Manage the units at one large station, by the ROADEF 2014 rules."""
