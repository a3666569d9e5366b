"""`rollyard import-gtfs`."""

import shlex
from pathlib import Path
from typing import Any

import click

from cases.gtfs import import_gtfs
from rollyard.cli.options import PATH, force_option, out_option


@click.command("import-gtfs", context_settings={"show_default": True})
@click.argument("feed", type=PATH)
@click.option("--date", required=True, metavar="YYYY-MM-DD", help="The service day.")
@out_option
@force_option
@click.option("--tracks", type=PATH, metavar="FILE", help="A table of the real depots' tracks.")
@click.option(
    "--fleet", type=PATH, metavar="FILE", help="A table of your unit types and their numbers. Needs --tracks."
)
@click.option("--days", default=1, help="Service days in a row.")
@click.option(
    "--min-turn", default=5.0, metavar="MINUTES", help="Shortest time from a train's arrival to its next trip."
)
@click.option(
    "--max-wait",
    type=float,
    metavar="MINUTES",
    help="A train that would wait longer goes into a depot. [default: 60 with --tracks, else no limit]",
)
@click.option(
    "--agency", "agencies", multiple=True, metavar="NAME", help="Only this agency, by id or name. Repeatable."
)
@click.option("--route", "routes", multiple=True, metavar="NAME", help="Only this route, by id or name. Repeatable.")
@click.option(
    "--route-type",
    "route_types",
    multiple=True,
    metavar="TYPE",
    help="Only this GTFS number, or rail, metro, tram, bus, ferry or cable. Repeatable.",
)
@click.option("--station-radius", default=500.0, metavar="METRES", help="Stops of one name this close are one station.")
def command(feed: Path, out: Path, force: bool, **options: Any) -> None:
    """Make a case from a GTFS feed (a zip or a folder).

    Takes the rail, metro and tram trips. With --tracks the case is a railway: your depots, empty runs to them, and
    turns that `rollyard solve` chooses. Without it, every terminus gets an invented depot. What else is invented
    is listed.
    """
    imported = import_gtfs(feed, **options)
    imported.write(out, overwrite=force)
    heading, *notes = imported.notes
    click.echo(heading)
    for note in notes:
        click.echo(note, err=True)
    click.echo(f"Wrote {out}. Next: rollyard solve {shlex.quote(str(out))} --out plan")
