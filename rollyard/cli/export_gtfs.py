"""`rollyard export-gtfs`."""

from pathlib import Path

import click

from cases.gtfs import export_gtfs
from rollyard.cli.options import PATH


@click.command("export-gtfs")
@click.argument("feed", type=PATH)
@click.argument("case", type=PATH)
@click.argument("plan", type=PATH)
@click.option("--out", type=PATH, required=True, metavar="FEED.zip", help="The feed to write.")
@click.option("--date", metavar="YYYY-MM-DD", help="The case's service day, if the case no longer says.")
def command(feed: Path, case: Path, plan: Path, out: Path, date: str | None) -> None:
    """Give a plan back to the GTFS feed that its case came from.

    The planned days get the plan's blocks, and other days stay as they are. Empty runs and vehicles are written as
    files of the Transit Operational Data Standard.
    """
    heading, *notes = export_gtfs(feed, case, plan, out, date=date)
    click.echo(heading)
    for note in notes:
        click.echo(note, err=True)
    click.echo(f"Wrote {out}")
