"""`rollyard study`."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import click
from click.core import ParameterSource

from cases import Case, InputError, Start, read_case, read_plan
from integration.solving import METHODS
from rollyard.bench.table import check_table_path, format_table, save_table
from rollyard.cli import study_disruptions
from rollyard.cli.options import (
    PATH,
    depot_solver_options,
    gap_option,
    solver_option,
    time_limit_option,
)
from rollyard.cli.progress import run_counter
from rollyard.studies.records import StudyRun

Value = TypeVar("Value")

STARTS_ONLY = ("starts", "start", "after", "vary", "method", "published", "depot_solver", "swap")


@click.command()
@click.argument("source", metavar="CASE", type=PATH)
@click.option("--out", type=PATH, required=True, help="The study's folder. One that was stopped goes on.")
@click.option("--starts", type=click.IntRange(0), default=10, show_default=True, help="How many random starts.")
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True, help="Another gives other draws.")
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
@click.option("--method", type=click.Choice([*METHODS, "both"]), multiple=True, help="[default: as for solve]")
@study_disruptions.disruption_options
@solver_option()
@depot_solver_options(several=True)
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
    """Solve a case from free and from many fixed starting positions, or disrupt its plan many times.

    Each run is kept as it ends. After Ctrl-C or a crash, the same command goes on where it stopped.
    """
    from rollyard.studies.folder import PAGE, TABLE
    from rollyard.studies.running import study
    from rollyard.studies.tables import COSTS_LEGEND, DEPOTS_TITLE, cost_rows, depot_rows

    if table:
        check_table_path(table)
    if options["disruptions"]:
        _refuse(STARTS_ONLY, options, "belongs to a study of starts, and cannot be combined with --disruptions")
        study_disruptions.run(read_case(source), out, table, **options)
        return
    _refuse(("disruptions", *study_disruptions.OPTIONS), options, "needs --disruptions")
    case = read_case(source)
    options["own_starts"] = _by_name("start", _own_starts(case, start, after))
    options["variants"] = _by_name("variant", map(_variant, vary))
    options["method"] = "both" if len(set(method)) > 1 else next(iter(method), None)
    with run_counter(_ended) as on_progress:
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


def _refuse(names: Iterable[str], options: dict[str, Any], why: str) -> None:
    """Takes the other kind of study's options out of `options`. To give one of them is an error."""
    for name in names:
        options.pop(name, None)
        if click.get_current_context().get_parameter_source(name) is ParameterSource.COMMANDLINE:
            raise click.UsageError(f"--{name.replace('_', '-')} {why}.")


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


def _ended(run: StudyRun) -> str:
    return f"{run.variant}, {run.start}, {run.method}: {run.status}. {run.note}"
