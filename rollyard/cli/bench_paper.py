"""`rollyard bench paper`."""

from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

import click

from rollyard.bench.paper.records import FULL, QUICK, Table
from rollyard.bench.paper.writing import as_text, check_folder, save
from rollyard.cli.options import PATH, Seconds


@click.command("paper")
@click.option("--quick", is_flag=True, help="Fewer and smaller problems, in under five minutes.")
@click.option("--out", type=PATH, help="A folder for the tables, as CSV files and as one page of Markdown.")
@click.option("--time-limit", type=Seconds(), help="For each run.  [default: 60 on a yard, 120 on a timetable]")
@click.option("--yards", type=click.IntRange(1, FULL.yards), help="How many bundled yards.  [default: 11]")
@click.option("--lines", type=click.IntRange(1, 50), help="Of each generated timetable.  [default: 6]")
@click.option("--starts", type=click.IntRange(1), help="Random starting positions for each timetable.  [default: 10]")
@click.option("--seed", type=click.IntRange(0), help="Another gives other timetables and starts.  [default: 0]")
def command(quick: bool, out: Path | None, time_limit: float | None, **sizes: int | None) -> None:
    """Repeat the tables of Haahr and Lusby's paper, and say which of its findings hold.

    Every method runs as published, on bundled yards and generated timetables. Without --quick this can take hours.
    """
    if out:
        check_folder(out)
    changes = {name: size for name, size in sizes.items() if size is not None}
    protocol = replace(QUICK if quick else FULL, **changes)  # type: ignore[arg-type]
    if time_limit is not None:
        protocol = replace(protocol, yard_seconds=time_limit, case_seconds=time_limit)
    from milp import Budget
    from rollyard.bench.paper.railways import railway_tables
    from rollyard.bench.paper.yards import yard_tables

    tables: list[Table] = []
    page, tell = None, partial(click.echo, err=True)
    with Budget().catching_interrupt() as budget:
        for table in chain(yard_tables(protocol, budget, tell), railway_tables(protocol, budget, tell)):
            if budget.interrupted:
                break
            tables.append(table)
            page = out and save(protocol, tables, out)
    click.echo(as_text(protocol, tables))
    if page:
        click.echo(f"\nWrote {page}")
