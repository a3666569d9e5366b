"""`rollyard bench tusp`."""

from pathlib import Path

import click

from rollyard.bench.table import check_table_path, format_table, save_table
from rollyard.bench.yards import read_yards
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
    from milp import Budget
    from rollyard.bench.tusp import measure, totals

    rows = []
    with Budget().catching_interrupt() as budget:
        for yard in data:
            if (row := measure(yard, solver, time_limit, budget)) is None:
                click.echo("Interrupted: only the yards that had ended are shown.", err=True)
                break
            click.echo(f"{yard.name}: search {row['search']}, mip {row['mip']}", err=True)
            rows.append(row)
    if not rows:
        raise SystemExit(1)
    click.echo(f"{format_table(rows)}\n\n{totals(rows)}")
    if out:
        save_table(rows, out, complete=not budget.interrupted)
