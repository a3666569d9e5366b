"""`rollyard bench replan`."""

import time
from itertools import product
from pathlib import Path
from typing import Any

import click

from cases import read_case
from cases.examples import examples
from rollyard.bench.table import Row, check_table_path, format_table
from rollyard.cli.measuring import collecting
from rollyard.cli.options import PATH, Time, gap_option, solver_option, table_option, time_limit_option

LEGEND = """day_s: planning the whole day to the gap. first_s: replanning to a first plan. end_s: replanning to the gap.
first_in_time: within a fifth of day_s, or 2 s. gap_in_time: within day_s. changed: trips with other units."""


@click.command("replan")
@click.argument("sources", metavar="[CASE]...", nargs=-1, type=PATH)
@click.option("--now", "times", type=Time(), multiple=True, default=("7:30", "12:00", "17:00"), show_default=True)
@click.option("--seeds", type=click.IntRange(1), default=1, show_default=True, help="Draws of events at each time.")
@solver_option()
@gap_option("1%")
@time_limit_option(120, "For each solve.")
@click.option("--threads", type=click.IntRange(1), help="As for solve.")
@click.option("--cpu", is_flag=True, help="Count this process's CPU seconds, for a machine that is busy.")
@table_option
def command(
    sources: tuple[Path, ...], times: tuple[int, ...], seeds: int, cpu: bool, out: Path | None, **options: Any
) -> None:
    """Time replanning after five delays, a failed unit and a closed track, beside planning the whole day.

    With no CASE, the bundled case wings is used.
    """
    from rollyard.bench.replan import measure, whole_day

    if out:
        check_table_path(out)
    cases = list(map(read_case, sources or [examples()["wings"].path]))
    rows: list[Row] = []
    clock = time.process_time if cpu else time.perf_counter
    with collecting(rows, out) as add:
        for case in cases:
            day = whole_day(case, options, clock)
            _log(case.name, day.result.status, day.seconds)
            for now, seed in product(times, range(seeds)) if day.result.plan else ():
                row = measure(case, day, now, seed, options, clock)
                _log(f"{case.name} at {row['now']}", row["status"], row["end_s"])
                add(row)
    click.echo(f"{format_table(rows)}\n\n{LEGEND}")


def _log(what: str, status: object, seconds: object) -> None:
    """A solve takes Ctrl-C for itself, so the benchmark learns of it from the status."""
    if status == "interrupted":
        raise KeyboardInterrupt
    click.echo(f"{what}: {status} in {seconds:.2f} s", err=True)
