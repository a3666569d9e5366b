"""`rollyard bench site`."""

from pathlib import Path
from typing import Any

import click

from rollyard.bench.table import Row, check_table_path, format_table
from rollyard.cli.measuring import collecting, stoppable
from rollyard.cli.options import Seconds, time_limit_option
from rollyard.cli.site_solve import METHODS, search_options
from rollyard.site_schedule import PARTS
from rsum import read_instance
from rsum.generate import example_site


@click.command("site")
@click.argument("source", metavar="[INSTANCE]", required=False, type=click.Path(path_type=Path))
@click.option("--method", "methods", multiple=True, type=click.Choice(METHODS), help="Repeatable.  [default: all]")
@time_limit_option(60, "For each method.")
@click.option("--default-limit", type=Seconds(), help="Another time limit for the default method.")
@click.option("--bound-limit", type=Seconds(), default=60, show_default=True, help="For the matching's bound.")
@search_options
@click.option("--out", type=click.Path(path_type=Path), help="Save the rows as .csv or .md.")
def command(
    source: Path | None,
    methods: tuple[str, ...],
    time_limit: float,
    default_limit: float | None,
    out: Path | None,
    **options: Any,
) -> None:
    """Compare the scheduling methods on a station site, or on the bundled one."""
    if out:
        check_table_path(out)
    instance = read_instance(source) if source else example_site()
    from rollyard.bench.site import measure

    limits = dict.fromkeys(methods or METHODS, time_limit)
    if default_limit is not None and "default" in limits:
        limits["default"] = default_limit
    rows: list[Row] = []
    with collecting(rows, out) as add, stoppable() as budget:
        for row in measure(instance, limits, whole=budget, **options):
            click.echo(f"{row['method']}: cost {row['cost']:,.2f}, {row['covered']:,} covered", err=True)
            add(row)
    totals = [{column: row[column] for column in row if column not in PARTS} for row in rows]
    parts = [{column: row[column] for column in ("method", *PARTS)} for row in rows]
    click.echo(f"{format_table(totals)}\n\n{format_table(parts)}")
