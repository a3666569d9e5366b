"""What the commands that write a web page share."""

from collections.abc import Sized
from pathlib import Path

import click

from cases.model.words import counted
from rollyard.cli.options import PATH

out_option = click.option("--out", type=PATH, required=True, metavar="FILE.html", help="The page to write.")


def announce(out: Path, faults: Sized) -> None:
    """Says that the page was written, and whether it shows faults."""
    if faults:
        click.echo(f"Note: the checker found {counted(len(faults), 'fault')}; the report shows where.", err=True)
    click.echo(f"Wrote {out}")
