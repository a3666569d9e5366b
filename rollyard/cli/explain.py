"""`rollyard explain`: what track order and maintenance cost, and why a trip or unit is planned so."""

import sys
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import cases
from rollyard.cli.options import (
    PATH,
    gap_option,
    solver_option,
    time_limit_option,
)
from rollyard.cli.progress import status_line
from rollyard.report import write_report
from rollyard.report.page import check_page

if TYPE_CHECKING:
    from rollyard.explanation.words import Explanation

WIDTH = 100


@click.command()
@click.argument("source", metavar="CASE", type=PATH)
@click.option("--trip", help="Answer for this trip or empty run alone: why it is cancelled, or why this train runs it.")
@click.option("--unit", help="Answer for this unit alone; with --trip, why it does or does not run that trip.")
@click.option("--plan", type=PATH, help="The plan to explain.  [default: the best one found]")
@gap_option("0")
@time_limit_option(about="For all the solves together. What it leaves open is given as a range.")
@solver_option()
@click.option("--threads", type=click.IntRange(1), help="For each solve, as for solve.  [default: all cores]")
@click.option("--report", type=PATH, metavar="FILE.html", help="Also draw the plan, with these sentences.")
def command(source: Path, plan: Path | None, report: Path | None, **options: Any) -> None:
    """Say what track order and maintenance cost, and why a trip or unit is planned so.

    Compares the best plan with one that plans the trains first and parks them afterwards. For each depot where that
    one fails, it names the move, and finds what a free starting order or one more track would save. With
    maintenance limits, it finds what they cost, and which limit or slot makes trips be cancelled.
    """
    if report:
        check_page(report)
    case = cases.read_case(source)
    given = cases.read_plan(plan) if plan else None
    found = explained(case, given, **options)
    click.echo(
        "\n\n".join(
            "\n".join([_wrapped(lead), *(_wrapped(p, "  - ") for p in points)]) for lead, points in found.paragraphs()
        )
    )
    if found.result.plan is None:
        click.get_current_context().exit(1)
    if report:
        write_report(case, given or found.result.plan, report, found)
        click.echo(f"\nWrote {report}")


def explained(case: cases.Case, plan: cases.Plan | None, **options: Any) -> "Explanation":
    """`explain`, with a line on the terminal that says what it is doing."""
    from rollyard.explanation.inquiry import explain

    with status_line("Starting", str) as on_progress:
        return explain(case, plan, on_progress=on_progress, **options)


def _wrapped(text: str, bullet: str = "") -> str:
    """A pipe gets each paragraph on one line, so that it can be searched."""
    if not sys.stdout.isatty():
        return bullet + text
    return textwrap.fill(
        text, WIDTH, initial_indent=bullet, subsequent_indent=" " * len(bullet), break_on_hyphens=False
    )
