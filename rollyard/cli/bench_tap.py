"""`rollyard bench tap`."""

from importlib.resources import files
from pathlib import Path

import click

from cases import read_yard
from rollyard.bench.table import Row, check_table_path, format_table, save_table
from rollyard.cli.options import time_limit_option
from rollyard.cli.tap import METHODS


@click.command("tap")
@click.argument("yards", nargs=-1, type=click.Path(path_type=Path))
@click.option(
    "--method",
    "methods",
    multiple=True,
    type=click.Choice([*METHODS, "rematch"], case_sensitive=False),
    help="Repeat it for several.  [default: all but rematch]",
)
@time_limit_option(60, "For each method on each yard.")
@click.option("--out", type=click.Path(path_type=Path), help="Save the rows as .csv or .md.")
def command(yards: tuple[Path, ...], methods: tuple[str, ...], time_limit: float, out: Path | None) -> None:
    """Compare the track assignment methods on YARDS, or on the bundled ones.

    A folder of yards stands for all of them.
    """
    if out:
        check_table_path(out)
    paths = yards or [Path(str(files("cases") / "examples/yards/tap"))]
    data = [read_yard(yard) for path in paths for yard in _yards_in(path)]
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
        save_table(saved, out)


def _yards_in(path: Path) -> list[Path]:
    if any(path.glob("[Tt]racks.*")):
        return [path]
    return sorted({table.parent for table in path.glob("*/[Ss]tays.*")}) or [path]
