"""`rollyard solve`: plans a case."""

from pathlib import Path
from typing import Any

import click

import cases
from cases.io.pages import is_our_page, page_of
from cases.io.replacement import Replacement
from cases.io.results import check_destination, write_summary
from integration.result import Progress, Result
from integration.solving import METHODS, solve
from rollyard.cli.options import PATH, depot_solver_options, gap_option, solver_option, time_limit_option
from rollyard.cli.progress import status_line
from rollyard.outcome import describe


@click.command()
@click.argument("source", metavar="CASE", type=PATH)
@click.option("--out", type=PATH, required=True, help="The plan's folder, or a workbook ending in .xlsx.")
@click.option(
    "--method", type=click.Choice(METHODS), help="Route last or route first.  [default: rlm; rfm with km limits]"
)
@solver_option()
@depot_solver_options()
@gap_option()
@time_limit_option()
@click.option("--published", is_flag=True, help="Run the method as the paper states it, without our additions.")
@click.option("--ignore-parking", is_flag=True, help="Keep only each depot's total length; write only a summary.")
@click.option("--threads", type=click.IntRange(1), help="Cores to use.  [default: all cores]")
@click.option(
    "--report",
    is_flag=False,
    flag_value="",
    metavar="[FILE.html]",
    help="Also draw the plan as a web page.  [default file: report.html with the plan]",
)
def command(source: Path, out: Path, report: str | None, **options: Any) -> None:
    """Plan a case: each trip's units, and where they park.

    CASE is a folder of CSV tables or a workbook. Ctrl-C stops the search and keeps the best plan so far.
    """
    if report is not None and options["ignore_parking"]:
        raise click.UsageError("--ignore-parking makes no plan, so there is nothing for --report to draw.")
    case, page = cases.read_case(source), report_path(report, out)
    check_destination(out)
    with Replacement(out) as replacement:
        with status_line("Building the model", progress_words) as on_progress:
            result = solve(case, on_progress=on_progress, on_plan=lambda plan: replacement.draft(plan.write), **options)
        _tell_notes(case, result, options)
        if result.cost is None:
            click.echo(f"Status          {result.status}: there is no plan, and nothing was written")
            click.get_current_context().exit(1)
        if result.plan:
            replacement.finish(result.plan.write, complete=result.status not in ("time_limit", "interrupted"))
        else:
            replacement.finish(lambda path: write_summary(path, result.summary), complete=False)
    click.echo(describe(case, result))
    click.echo(f"{'Plan' if result.plan else 'Summary':<16}{out}")
    if page and result.plan:
        from rollyard.report import write_report

        write_report(case, result.plan, page)
        click.echo(f"{'Report':<16}{page}")


def _tell_notes(case: cases.Case, result: Result, options: dict[str, Any]) -> None:
    notes = list(result.notes)
    if result.status == "infeasible":
        from rollyard.replanning.conflict import why_no_plan

        notes += filter(None, [why_no_plan(case, options["solver"], options["time_limit"])])
    elif result.status not in ("optimal", "within_gap") and result.summary.get("cancelled") == len(case.trips) > 0:
        notes.append("the search ended before it had a plan that runs any trip.")
    for note in notes:
        click.echo(f"Note: {note}", err=True)


def report_path(report: str | None, out: Path) -> Path | None:
    """Where --report draws the result at `out`, if it is given. Raises unless a page may be written there."""
    if report is None:
        return None
    from rollyard.report.page import check_page

    page = Path(report) if report else page_of(out)
    check_page(page)
    if not report and page.exists() and not is_our_page(page):
        raise cases.InputError(
            f"{page}: Rollyard did not write this and will not replace it; give --report a file name"
        )
    return page


def progress_words(now: Progress) -> str:
    """How a solve is getting on, in one line."""
    best = "no plan yet" if now.cost is None else f"best {now.cost:,.1f}"
    gap = "" if now.gap is None else f"  gap {now.gap:.2%}"
    return f"{now.seconds:.0f} s  {best}  bound {now.bound:,.1f}{gap}  cuts {now.cuts}"
