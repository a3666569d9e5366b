"""`rollyard bench tusp`."""

from pathlib import Path

import click

from cases import read_yard
from cases.examples import ROOT
from rollyard.bench.table import check_table_path, format_table, save_table
from rollyard.cli.options import time_limit_option
from rollyard.cli.tusp import solver_option


@click.command("tusp")
@click.argument("yards", nargs=-1, type=click.Path(path_type=Path))
@solver_option
@time_limit_option(30, "For each method on each yard.")
@click.option("--out", type=click.Path(path_type=Path), help="Save the rows as .csv or .md.")
def command(yards: tuple[Path, ...], solver: str, time_limit: float, out: Path | None) -> None:
    """Time the shunting search beside the published MIP on YARDS, or on the bundled ones.

    A folder of yards stands for all of them.
    """
    if out:
        check_table_path(out)
    folders = [
        folder
        for path in yards or [ROOT / "yards" / "tusp"]
        for folder in ([] if any(path.glob("[Tt]racks.*")) else _subfolders(path)) or [path]
    ]
    data = list(map(read_yard, folders))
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
        save_table(rows, out)


def _subfolders(path: Path) -> list[Path]:
    return sorted({table.parent for table in path.glob("*/[Mm]ovements.*")})
