"""`rollyard generate tap`."""

from pathlib import Path
from typing import Any

import click

from cases import write_yard
from cases.generate.tap import tap_yard


@click.command("tap", context_settings={"show_default": True})
@click.option("--out", required=True, type=click.Path(path_type=Path), help="A folder, or a workbook ending in .xlsx.")
@click.option("--seed", default=0, help="The same seed and options give the same yard.")
@click.option("--stays", type=click.IntRange(1), default=75, help="How many units come and go.")
@click.option("--tracks", type=click.IntRange(1), default=6, help="How many dead-end tracks.")
@click.option("--lengths", default="42,84", metavar="M,M,...", help="The length of each unit type.")
@click.option("--crowding", default=2.5, help="Mean units in the depot for each track. More means more conflicts.")
@click.option("--tightness", default=0.5, help="Share of all track that the units need at the busiest moment.")
def command(out: Path, lengths: str, **options: Any) -> None:
    """Invent a yard of stays for rollyard tap."""
    try:
        metres = [float(part) for part in lengths.split(",")]
    except ValueError:
        raise click.BadParameter(
            f"{lengths!r} is not a list of metres such as 42,84.", param_hint="--lengths"
        ) from None
    yard = tap_yard(lengths=metres, **options)
    write_yard(yard, out)
    click.echo(f"Wrote {out}: {len(yard.stays):,} stays and {len(yard.tracks):,} tracks, all invented.")
