"""`rollyard bench match`."""

from pathlib import Path

import click

from rollyard.bench.table import Row, check_table_path, format_table
from rollyard.cli.measuring import collecting, stoppable
from rollyard.cli.options import gap_option, table_option, time_limit_option
from rollyard.cli.site_match import METHODS


@click.command("match")
@click.argument("sources", metavar="[INSTANCE]...", nargs=-1, type=click.Path(path_type=Path))
@click.option(
    "--method", "methods", multiple=True, type=click.Choice(METHODS), help="Repeat it for several.  [default: all]"
)
@gap_option("1%")
@time_limit_option(60, "For each method on each instance.")
@table_option
def command(
    sources: tuple[Path, ...], methods: tuple[str, ...], gap: float, time_limit: float, out: Path | None
) -> None:
    """Compare the departure matching methods on station sites, or on the bundled one."""
    from rsum import read_instance
    from rsum.generate import example_site

    if out:
        check_table_path(out)
    instances = [read_instance(source) for source in sources] or [example_site()]
    from rollyard.bench.match import measure

    rows: list[Row] = []
    with collecting(rows, out) as add, stoppable() as budget:
        for instance in (each for each in instances if not budget.interrupted):
            for row in measure(instance, dict.fromkeys(methods or METHODS), time_limit, gap, budget):
                click.echo(f"{instance.name} {row['method']}: {row['status']}, {row['seconds']:.2f} s", err=True)
                add(row)
    click.echo(format_table(rows))
