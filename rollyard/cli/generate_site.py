"""`rollyard generate site`."""

from pathlib import Path
from typing import Any

import click

SHARE = click.FloatRange(0, 1)


@click.command("site", context_settings={"show_default": True})
@click.option("--out", required=True, type=click.Path(path_type=Path), help="A folder for the 18 files.")
@click.option("--seed", default=0, help="The same seed and options give the same site.")
@click.option("--departures", type=click.IntRange(1, 20_000), default=40, help="In all. There are as many arrivals.")
@click.option("--days", type=click.IntRange(1, 60), default=2, help="The length of the horizon.")
@click.option("--linked", type=SHARE, default=0.4, help="Share of departures whose unit comes back.")
@click.option("--reuses", type=SHARE, default=0.5, help="Share of arrivals with a wished departure.")
@click.option("--joint", type=SHARE, default=0.15, help="Share of trains that have two units.")
@click.option("--worn", type=SHARE, default=0.3, help="Share of units that arrive close to a maintenance limit.")
@click.option("--max-maint", type=click.IntRange(0), help="Jobs a day.  [default: half of a day's departures]")
@click.option("--one-ended", type=SHARE, default=0.5, help="Share of tracks that have a single gate.")
@click.option(
    "--closures", type=click.IntRange(0), default=0, help="Closed tracks, foreign moves and taken yard places."
)
@click.option("--force", is_flag=True, help="Replace the files that are there.")
def command(out: Path, force: bool, **options: Any) -> None:
    """Invent a station site for rollyard site match and rollyard site solve."""
    from rsum import write_instance
    from rsum.generate import generate_site

    try:
        site = generate_site(**options)
    except ValueError as error:
        raise click.UsageError(str(error)) from None
    write_instance(site, out, overwrite=force)
    click.echo(f"Wrote {out}: {len(site.departures):,} departures and {len(site.resources):,} resources, all invented.")
