"""`rollyard bench tap`."""

from pathlib import Path

import click

from rollyard.bench.table import Row, check_table_path, format_table
from rollyard.bench.yards import read_yards
from rollyard.cli.measuring import collecting, stoppable
from rollyard.cli.options import PATH, solver_option, table_option, time_limit_option
from rollyard.cli.tap import METHODS

FORMS = (*METHODS, *(f"{method}-published" for method in METHODS if method != "fast"))


@click.command("tap")
@click.argument("yards", nargs=-1, type=PATH)
@click.option(
    "--method",
    "methods",
    multiple=True,
    type=click.Choice([*FORMS, "rematch"], case_sensitive=False),
    help="Repeat it for several.  [default: all but rematch]",
)
@solver_option(None, "The engine for a MIP.  [default: highs for bac1, otherwise scip]")
@time_limit_option(60, "For each method on each yard.")
@table_option
def command(
    yards: tuple[Path, ...], methods: tuple[str, ...], solver: str | None, time_limit: float, out: Path | None
) -> None:
    """Compare the track assignment methods on YARDS, or on the bundled ones.

    A folder of yards stands for all of them. A method that ends in -published has none of our additions.
    """
    if out:
        check_table_path(out)
    data = read_yards(yards, "tap", "stays")
    from rollyard.bench.tap import describe, measure, totals

    sizes = [describe(yard) for yard in data]
    rows: list[Row] = []
    with collecting([], out) as add, stoppable() as budget:
        for yard, size in zip(data, sizes):
            for row in measure(yard, list(dict.fromkeys(methods)) or FORMS, time_limit, budget, solver):
                click.echo(f"{yard.name} {row['method']}: {row['status']}, {row['seconds']:.2f} s", err=True)
                rows.append(row)
                add({**size, **row})
    click.echo("\n\n".join(map(format_table, (sizes, rows, totals(rows)))))
