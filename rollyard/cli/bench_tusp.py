"""`rollyard bench tusp`."""

from pathlib import Path

import click

from rollyard.bench.table import Row, check_table_path, format_table
from rollyard.bench.yards import read_yards
from rollyard.cli.measuring import collecting, stoppable
from rollyard.cli.options import PATH, solver_option, table_option, time_limit_option


@click.command("tusp")
@click.argument("yards", nargs=-1, type=PATH)
@solver_option("highs", "The engine for the mip method.")
@time_limit_option(30, "For each method on each yard.")
@table_option
def command(yards: tuple[Path, ...], solver: str, time_limit: float, out: Path | None) -> None:
    """Time the shunting search beside the published MIP on YARDS, or on the bundled ones.

    A folder of yards stands for all of them.
    """
    if out:
        check_table_path(out)
    data = read_yards(yards, "tusp", "movements")
    from rollyard.bench.tusp import measure, totals

    rows: list[Row] = []
    with collecting(rows, out) as add, stoppable() as budget:
        for yard in data:
            if (row := measure(yard, solver, time_limit, budget)) is None:
                break
            click.echo(f"{yard.name}: search {row['search']}, mip {row['mip']}", err=True)
            add(row)
    click.echo(f"{format_table(rows)}\n\n{totals(rows)}")
