"""`rollyard bench tap`."""

from pathlib import Path

import click

from rollyard.bench.table import Row, check_table_path, format_table, save_table
from rollyard.bench.yards import read_yards
from rollyard.cli.options import PATH, table_option, time_limit_option
from rollyard.cli.tap import METHODS


@click.command("tap")
@click.argument("yards", nargs=-1, type=PATH)
@click.option(
    "--method",
    "methods",
    multiple=True,
    type=click.Choice([*METHODS, "rematch"], case_sensitive=False),
    help="Repeat it for several.  [default: all but rematch]",
)
@time_limit_option(60, "For each method on each yard.")
@table_option
def command(yards: tuple[Path, ...], methods: tuple[str, ...], time_limit: float, out: Path | None) -> None:
    """Compare the track assignment methods on YARDS, or on the bundled ones.

    A folder of yards stands for all of them.
    """
    if out:
        check_table_path(out)
    data = read_yards(yards, "tap", "stays")
    from milp import Budget
    from rollyard.bench.tap import describe, measure, totals

    sizes = [describe(yard) for yard in data]
    rows: list[Row] = []
    saved: list[Row] = []
    with Budget().catching_interrupt() as budget:
        for yard, size in zip(data, sizes):
            for row in measure(yard, list(dict.fromkeys(methods)) or METHODS, time_limit, budget):
                click.echo(f"{yard.name} {row['method']}: {row['status']}, {row['seconds']:.2f} s", err=True)
                rows.append(row)
                saved.append({**size, **row})
    click.echo("\n\n".join(map(format_table, (sizes, rows, totals(rows)))))
    if budget.interrupted:
        click.echo("Interrupted: only the runs that had ended are shown.", err=True)
    if not rows:
        raise SystemExit(1)
    if out:
        save_table(saved, out, complete=not budget.interrupted)
