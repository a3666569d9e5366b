"""`rollyard compare`."""

from itertools import product
from pathlib import Path
from typing import Any

import click

from cases import read_case
from integration.depots.solvers import require_fit
from rollyard.bench.table import Row, check_table_path, format_table
from rollyard.cli.measuring import collecting
from rollyard.cli.options import (
    PATH,
    depot_solver_options,
    gap_option,
    solver_option,
    table_option,
    time_limit_option,
)


@click.command()
@click.argument("sources", metavar="CASE...", nargs=-1, required=True, type=PATH)
@gap_option()
@time_limit_option(about="For each run.")
@solver_option()
@depot_solver_options(several=True)
@click.option("--published", is_flag=True, help="Run both methods as the paper states them.")
@click.option("--threads", type=click.IntRange(1), help="For each run, as for solve.  [default: all cores]")
@table_option
def command(sources: tuple[Path, ...], out: Path | None, depot_solver: tuple[str, ...], **options: Any) -> None:
    """Compare RLM, RFM and planning the trains first.

    The runs take turns, so that their times can be compared. One that fails, or Ctrl-C, loses none of the others.
    """
    if out:
        check_table_path(out)
    cases = list(map(read_case, sources))
    for case, name in product(cases, depot_solver):
        require_fit(case, None, name)
    from rollyard.comparison import compare, time_ratio
    from rollyard.studies.jobs import Options

    rows: list[Row] = []
    by_case: list[list[Row]] = []
    with collecting(rows, out) as add:
        for case in cases:
            by_case.append([])
            for row in compare(case, Options(**options), depot_solver):
                by_case[-1].append(row)
                click.echo(f"{case.name}, {row['method']}: {row['status']}. {row['note']}".strip(), err=True)
                add(row)
    shown = [{column: value for column, value in row.items() if column != "note"} for row in rows]
    click.echo(f"{format_table(shown)}\n\nincrease_% is over the cost with parking ignored.\n{time_ratio(by_case)}")
    if all(row["cost"] is None for row in rows):
        raise SystemExit(1)
