"""`rollyard bench railways`."""

import os
import shlex
from pathlib import Path
from typing import Any

import click

from cases import read_case
from cases.examples import examples
from integration.solving import METHODS
from rollyard.bench.railways import case_row, mean_rows, time_yardstick, trace_solve
from rollyard.bench.table import Row, check_table_path, format_table
from rollyard.cli.measuring import collecting
from rollyard.cli.options import PATH, Gap, gap_option, solver_option, table_option, time_limit_option

LEGEND = """Seconds count from the start of the process, and are blank for what was not reached.
first_s: any plan. good_s: a plan within 10% of the final bound. to_...: a plan proved to be that close."""
RATIO_LEGEND = (
    "ratio: to_gap_s / yardstick_s. A capped run missed its gap and counts as end_s, so its ratio is too low."
)


def _own_gaps(ctx: click.Context, param: click.Parameter, pairs: tuple[str, ...]) -> dict[str, float]:
    parts = (pair.rpartition("=") for pair in pairs)
    return {name: Gap().convert(gap, param, ctx) for name, _, gap in parts}


def _words(ctx: click.Context, param: click.Parameter, text: str | None) -> list[str]:
    try:
        return shlex.split(text or "", posix=os.name != "nt")
    except ValueError as error:
        raise click.BadParameter(f"{text!r}: {error}") from None


@click.command("railways")
@click.argument("sources", metavar="[CASE]...", nargs=-1, type=PATH)
@gap_option()
@click.option("--gap-of", metavar="NAME=GAP", multiple=True, callback=_own_gaps, help="Another gap for one case.")
@time_limit_option(60, "For each solve.")
@click.option(
    "--yardstick",
    metavar="COMMAND",
    callback=_words,
    help="Also time this command, with the case as its last argument, and give the ratio.",
)
@click.option("--repeats", type=click.IntRange(1), default=1, show_default=True, help="Show the median of this many.")
@click.option("--method", type=click.Choice(METHODS), help="As for solve.")
@solver_option(None, "As for solve.")
@click.option("--threads", type=click.IntRange(1), help="As for solve.")
@table_option
def command(
    sources: tuple[Path, ...],
    gap: float,
    gap_of: dict[str, float],
    yardstick: list[str],
    repeats: int,
    out: Path | None,
    **passed: Any,
) -> None:
    """Time the first plan, a good plan and each gap, with the peak memory.

    Each solve has a process of its own, and one runs at a time. With no CASE, the bundled case wings is used.
    """
    if out:
        check_table_path(out)
    paths = sources or [examples()["wings"].path]
    cases = list(map(read_case, paths))
    if unknown := gap_of.keys() - {case.name for case in cases}:
        names = ", ".join(case.name for case in cases)
        raise click.UsageError(f"--gap-of takes NAME=GAP, and {min(unknown)!r} is not one of the cases: {names}.")
    options = {name: value for name, value in passed.items() if value is not None}
    rows: list[Row] = []
    with collecting(rows, out, lambda rows: rows + mean_rows(rows)) as add:
        for path, case in zip(paths, cases):
            traces, timed, wanted = [], [], gap_of.get(case.name, gap)
            # The two take turns, so that a change in the machine's load falls on both.
            for _ in range(repeats):
                timed += [time_yardstick(yardstick, path)] if yardstick else []
                traces.append(trace := trace_solve(path, {**options, "gap": wanted}))
                click.echo(f"{case.name}: {trace.status} in {trace.seconds:.2f} s. {trace.error}".strip(), err=True)
            add(case_row(case, wanted, traces, timed))
    click.echo(f"{format_table(rows + mean_rows(rows))}\n\n{LEGEND}" + f"\n{RATIO_LEGEND}" * bool(yardstick))
    if all(row["status"] == "failed" for row in rows):
        raise SystemExit(1)
