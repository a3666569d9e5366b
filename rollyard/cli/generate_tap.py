"""`rollyard generate tap`."""

from pathlib import Path
from typing import Any

import click

from cases import write_yard
from cases.generate.tap import tap_yard
from rollyard.cli.options import Lengths, force_option, out_option


@click.command("tap", context_settings={"show_default": True})
@out_option
@force_option
@click.option("--seed", default=0, help="The same seed and options give the same yard.")
@click.option("--stays", type=click.IntRange(1), default=75, help="How many units come and go.")
@click.option("--tracks", type=click.IntRange(1), default=6, help="How many dead-end tracks.")
@click.option("--lengths", type=Lengths(), default="42,84", help="The length of each unit type.")
@click.option("--crowding", default=2.5, help="Mean units in the depot for each track. More means more conflicts.")
@click.option("--tightness", default=0.5, help="Share of all track that the units need at the busiest moment.")
def command(out: Path, force: bool, **options: Any) -> None:
    """Invent a yard of stays for rollyard tap."""
    yard = tap_yard(**options)
    write_yard(yard, out, overwrite=force)
    click.echo(f"Wrote {out}: {len(yard.stays):,} stays and {len(yard.tracks):,} tracks, all invented.")
