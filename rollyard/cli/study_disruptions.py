"""`rollyard study --disruptions`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from cases import Case
from rollyard.bench.table import format_table, save_table
from rollyard.cli.options import PATH
from rollyard.cli.progress import run_counter

OPTIONS = ("plan", "delays", "minutes", "failure_rate", "spares")
"""Those that only a study of disruptions takes."""


def disruption_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds --disruptions, and the `OPTIONS`."""
    count, share = click.IntRange(1), click.FloatRange(0, 1)
    options = (
        click.option("--disruptions", type=count, help="Instead of starts: replan after this many drawn disruptions."),
        click.option("--plan", type=PATH, help="The plan to disrupt.  [default: the case is solved first]"),
        click.option("--delays", type=click.IntRange(0), default=3, show_default=True, help="Most in a disruption."),
        click.option("--minutes", type=(count, count), default=(5, 60), show_default=True, help="A delay's range."),
        click.option("--failure-rate", type=share, default=0.25, show_default=True, help="Chance that a unit fails."),
        click.option("--spares/--no-spares", default=True, help="Whether a recovery may bring in unused units."),
    )
    for option in reversed(options):
        command = option(command)
    return command


def run(case: Case, out: Path, table: Path | None, disruptions: int, plan: Path | None, **options: Any) -> None:
    """Runs the study, and prints its findings."""
    from rollyard.replanning.belonging import read_plan_of
    from rollyard.studies.disruptions.folder import TABLE
    from rollyard.studies.disruptions.running import study_disruptions
    from rollyard.studies.disruptions.tables import cost_rows, outcome, sections
    from rollyard.studies.folder import PAGE

    given = read_plan_of(case, plan) if plan else None
    with run_counter(lambda run: f"{'; '.join(run.events)}: {outcome(run)}. {run.note}") as on_progress:
        study = study_disruptions(case, out, disruptions, plan=given, on_progress=on_progress, **options)
    if study.note:
        click.echo(study.note, err=True)
    elif not study.finished:
        click.echo(f"Stopped after {len(study.runs)} of {study.total} runs. The same command goes on.", err=True)
    if failed := sum(run.status == "failed" for run in study.runs):
        click.echo(f"Runs that failed: {failed}. {TABLE} says why, and --retry-failed tries them again.", err=True)
    if failed == len(study.runs):
        raise SystemExit(1)
    for title, rows, legend in sections(study.runs):
        click.echo("\n\n".join(filter(None, (f"{title}:", format_table(rows), legend))) + "\n")
    click.echo(f"Runs  {out / TABLE}\nPage  {out / PAGE}")
    if table:
        save_table(cost_rows(study.runs), table, complete=study.finished)
