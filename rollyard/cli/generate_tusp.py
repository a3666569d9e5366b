"""`rollyard generate tusp`."""

from pathlib import Path
from typing import Any

import click

from cases import write_yard
from cases.generate.tusp import STARTS, tusp_yard
from rollyard.cli.options import force_option, out_option


@click.command("tusp", context_settings={"show_default": True})
@out_option
@force_option
@click.option("--seed", default=0, help="The same seed and options give the same yard.")
@click.option("--arrivals", type=click.IntRange(1, 100_000), default=40, help="How many units arrive.")
@click.option("--tracks", type=click.IntRange(1, 1000), default=5, help="Each is 170 to 345 m long.")
@click.option("--types", type=click.IntRange(1, 100), default=2, help="Five or more get uneven lengths.")
@click.option("--tightness", default=0.9, help="Share of all track that the units take at the fullest, up to 1.")
@click.option("--two-ended", default=0.0, help="Share of the tracks that are open at both ends.")
@click.option(
    "--start",
    type=click.Choice(STARTS),
    default="empty",
    help="Start empty, or full with the units' places given or left free.",
)
def command(out: Path, force: bool, **options: Any) -> None:
    """Invent a yard of movements for rollyard tusp."""
    yard = tusp_yard(**options)
    write_yard(yard, out, overwrite=force)
    click.echo(f"Wrote {out}: {len(yard.movements):,} movements and {len(yard.tracks):,} tracks, all invented.")
