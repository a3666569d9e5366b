"""`rollyard study`."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import click

from cases import Case, InputError, Start, read_case, read_plan
from integration.solving import METHODS
from rollyard.bench.table import check_table_path, format_table, save_table
from rollyard.cli.options import (
    PATH,
    gap_option,
    solver_option,
    time_limit_option,
)
from rollyard.studies.records import StudyRun

Value = TypeVar("Value")


@click.command()
@click.argument("source", metavar="CASE", type=PATH)
@click.option("--out", type=PATH, required=True, help="The study's folder. One that was stopped goes on.")
@click.option("--starts", type=click.IntRange(0), default=10, show_default=True, help="How many random starts.")
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True, help="Another gives other starts.")
@click.option("--start", multiple=True, metavar="[NAME=]PATH", help="Add a start: a table, a plan's or a case's.")
@click.option("--after", multiple=True, metavar="[NAME=]PLAN", help="Add a start: where this plan leaves its units.")
@click.option(
    "--vary",
    multiple=True,
    metavar="[NAME:]CHANGES",
    help="Add a variant: SETTING=VALUE, close=STATION/TRACK, add=STATION/TRACK/LENGTH, withdraw=UNIT, "
    "slots=[STATION/]N, km_between=[TYPE/]KM, hours_between=[TYPE/]H, km_left=[UNIT/]KM or due=[UNIT/]TIME; or several "
    "of these joined by commas.",
)
@click.option(
    "--method", type=click.Choice([*METHODS, "both"]), multiple=True, help="[default: rlm; rfm with km limits]"
)
@solver_option()
@gap_option()
@time_limit_option(about="For each run.")
@click.option("--published", is_flag=True, help="Run the methods as the paper states them.")
@click.option("--workers", type=click.IntRange(1), help="Runs at once on this machine.  [default: one for each core]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster of this scheduler.")
@click.option("--retry-failed", is_flag=True, help="Try the runs that failed again.")
@click.option("--table", type=PATH, help="Also save the table of costs and times as .csv or .md.")
def command(
    source: Path,
    out: Path,
    start: tuple[str, ...],
    after: tuple[str, ...],
    vary: tuple[str, ...],
    method: tuple[str, ...],
    table: Path | None,
    **options: Any,
) -> None:
    """Solve a case from free and from many fixed starting positions.

    Each run is kept as it ends. After Ctrl-C or a crash, the same command goes on where it stopped.
    """
    from rollyard.studies.folder import PAGE, TABLE
    from rollyard.studies.running import study
    from rollyard.studies.tables import COSTS_LEGEND, DEPOTS_TITLE, cost_rows, depot_rows

    if table:
        check_table_path(table)
    case = read_case(source)
    options["own_starts"] = _by_name("start", _own_starts(case, start, after))
    options["variants"] = _by_name("variant", map(_variant, vary))
    options["method"] = "both" if len(set(method)) > 1 else next(iter(method), None)
    with _progress() as on_progress:
        result = study(case, out, on_progress=on_progress, **options)
    if not result.finished:
        click.echo(f"Stopped after {len(result.runs)} of {result.total} runs. The same command goes on.", err=True)
    if failed := sum(run.status == "failed" for run in result.runs):
        click.echo(f"Runs that failed: {failed}. {TABLE} says why, and --retry-failed tries them again.", err=True)
    if result.runs:
        click.echo(f"{format_table(cost_rows(result.runs))}\n\n{COSTS_LEGEND}\n")
        if depots := depot_rows(result.runs):
            click.echo(f"{DEPOTS_TITLE}:\n\n{format_table(depots)}\n")
        click.echo(f"Runs  {out / TABLE}\nPage  {out / PAGE}")
        if table:
            save_table(cost_rows(result.runs), table, complete=result.finished)
    if all(run.cost is None for run in result.runs):
        raise SystemExit(1)


def _own_starts(case: Case, tables: Iterable[str], plans: Iterable[str]) -> Iterator[tuple[str, tuple[Start, ...]]]:
    from rollyard.studies.design import about
    from rollyard.studies.starts import end_positions, read_start

    for name, path in map(_named_path, tables):
        yield name or path.stem, read_start(path, case)
    for name, path in map(_named_path, plans):
        plan = read_plan(path)
        with about(str(path)):
            ends = end_positions(plan)
        yield name or f"after-{path.stem}", ends


def _named_path(text: str) -> tuple[str, Path]:
    name, _, path = text.partition("=")
    return (name, Path(path)) if path and not os.path.exists(text) else ("", Path(text))


def _variant(text: str) -> tuple[str, str]:
    name, colon, changes = text.partition(":")
    return (name.strip(), changes) if colon and "=" not in name else (text, text)


def _by_name(kind: str, pairs: Iterable[tuple[str, Value]]) -> dict[str, Value]:
    named: dict[str, Value] = {}
    for name, value in pairs:
        if name in named:
            raise InputError(f"Two {kind}s are called {name}. Give each a name of its own, as --help shows.")
        named[name] = value
    return named


@contextmanager
def _progress() -> Iterator[Callable[[int, int, StudyRun | None], None]]:
    """A bar on a terminal, and elsewhere a line for each run."""
    if not sys.stderr.isatty():
        yield _log
        return
    from rich import progress
    from rich.console import Console

    columns = ("Runs", progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn(), "left")
    # Runs can end minutes apart, so the estimate looks back over all of them.
    with progress.Progress(*columns, console=Console(stderr=True), speed_estimate_period=1e9, transient=True) as bar:

        def show(done: int, total: int, run: StudyRun | None) -> None:
            if run is None:
                bar.advance(bar.add_task("", total=total, completed=done), 0)
            else:
                bar.advance(bar.task_ids[0])

        yield show


def _log(done: int, total: int, run: StudyRun | None) -> None:
    if run:
        click.echo(
            f"{done}/{total} {run.variant}, {run.start}, {run.method}: {run.status}. {run.note}".strip(), err=True
        )
    elif done:
        click.echo(f"{done}/{total} runs had ended before.", err=True)
