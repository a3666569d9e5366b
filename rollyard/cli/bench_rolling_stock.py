"""`rollyard bench rolling-stock`."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from cases import format_of, read_case
from cases.examples import examples
from integration.solving import METHODS
from rollyard.bench.rolling_stock import FLAGS, QUICK_SECONDS, Protocol, Timing, mean_rows, measure, run_rows
from rollyard.bench.table import Row, check_table_path, format_table
from rollyard.cli.measuring import collecting
from rollyard.cli.options import (
    PATH,
    Seconds,
    gap_option,
    solver_option,
    table_option,
    time_limit_option,
)

LEGEND = """speed_up: published / default. over_floor: default / floor. first_over_floor: default's first plan / floor.
A capped baseline counts as its cap. first_excess_% is over the best bound, which is the optimum if that was proved."""


def _runs(ctx: click.Context, param: click.Parameter, text: str) -> list[str]:
    return [click.Choice(list(FLAGS)).convert(name.strip(), param, ctx) for name in text.split(",")]


@click.command("rolling-stock")
@click.argument("sources", metavar="[CASE]...", nargs=-1, type=PATH)
@click.option("--runs", default=",".join(FLAGS), show_default=True, callback=_runs, help="Which of the three to run.")
@gap_option("0")
@time_limit_option(600, "For the default and the floor.")
@click.option("--published-limit", type=Seconds(), default=300, show_default=True, help="The published method's cap.")
@click.option(
    "--repeats",
    type=click.IntRange(1),
    default=3,
    show_default=True,
    help=f"Take the median of this many, for runs under {QUICK_SECONDS} s.",
)
@click.option("--method", type=click.Choice(METHODS), help="As for solve.")
@solver_option(None, "As for solve.")
@click.option("--threads", type=click.IntRange(1), help="As for solve.")
@table_option
def command(
    sources: tuple[Path, ...],
    runs: list[str],
    gap: float,
    time_limit: float,
    published_limit: float,
    repeats: int,
    out: Path | None,
    **passed: Any,
) -> None:
    """Time `rollyard solve` beside --published and the floor, --ignore-parking.

    Each run is a whole command in a process of its own, and one runs at a time. With no CASE, the bundled cases
    of format 1 are used.
    """
    if out:
        check_table_path(out)
    bundled = (example.path for example in examples().values() if example.kind == "case")
    paths = sources or [path for path in bundled if format_of(read_case(path)) == 1]
    cases = list(map(read_case, paths))
    limits = {run: published_limit if run == "published" else time_limit for run in runs}
    protocol = Protocol(limits, gap, repeats, tuple(f"--{name}={value}" for name, value in passed.items() if value))
    rows: list[Row] = []
    with collecting(rows, out, lambda rows: rows + mean_rows(rows)) as add:
        for path, case in zip(paths, cases):
            add(*run_rows(case, measure(path, protocol, partial(_tell, case.name))))
    click.echo(f"{format_table(rows + mean_rows(rows))}\n\n{LEGEND}")
    if all(row["status"] == "failed" for row in rows):
        raise SystemExit(1)


def _tell(case: str, run: str, timing: Timing) -> None:
    click.echo(f"{case}, {run}: {timing.status} in {timing.seconds:.2f} s. {timing.error}".strip(), err=True)
