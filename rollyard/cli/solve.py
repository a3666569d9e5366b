"""`rollyard solve`: plans a case."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

import cases
from cases.output import require_writable
from cases.results import check_destination
from integration.result import Progress
from integration.solving import METHODS, SOLVERS, solve
from rollyard.cli.options import gap_option, time_limit_option
from rollyard.outcome import describe

PATH = click.Path(path_type=Path)


@click.command()
@click.argument("source", metavar="CASE", type=PATH)
@click.option("--out", type=PATH, required=True, help="The plan's folder, or a workbook ending in .xlsx.")
@click.option(
    "--method", type=click.Choice(METHODS), help="Route last or route first.  [default: rlm; rfm with km limits]"
)
@click.option("--solver", type=click.Choice(SOLVERS), default="scip", show_default=True, help="The MIP engine.")
@gap_option()
@time_limit_option()
@click.option("--published", is_flag=True, help="Run the method as the paper states it, without our additions.")
@click.option("--ignore-parking", is_flag=True, help="Keep only each depot's total length; write only a summary.")
@click.option("--threads", type=click.IntRange(1), help="Parts of the network to solve at once.  [default: all cores]")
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
    case, page = cases.read_case(source), _report_path(report, out)
    check_destination(out)
    with _progress() as on_progress:
        result = solve(case, on_progress=on_progress, **options)
    for note in result.notes:
        click.echo(f"Note: {note}", err=True)
    if result.cost is None:
        click.echo(f"Status          {result.status}: there is no plan, and nothing was written")
        click.get_current_context().exit(1)
    if result.plan:
        result.plan.write(out)
    else:
        cases.write_summary(out, result.summary)
    click.echo(describe(case, result))
    click.echo(f"{'Plan' if result.plan else 'Summary':<16}{out}")
    if page and result.plan:
        from rollyard.report import write_report

        write_report(case, result.plan, page)
        click.echo(f"{'Report':<16}{page}")


def _report_path(report: str | None, out: Path) -> Path | None:
    if report is None:
        return None
    page = (
        Path(report) if report else out.with_suffix(".html") if out.suffix.lower() == ".xlsx" else out / "report.html"
    )
    if page.suffix.lower() not in (".html", ".htm"):
        raise click.BadParameter(f"{page} does not end in .html.", param_hint="--report")
    require_writable(page.parent)
    return page


@contextmanager
def _progress() -> Iterator[Callable[[Progress], None] | None]:
    """One line on the terminal that is rewritten as the search goes on."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console

    with Console(stderr=True).status("Building the model") as status:

        def show(progress: Progress) -> None:
            best = "no plan yet" if progress.cost is None else f"best {progress.cost:,.1f}"
            gap = "" if progress.gap is None else f"  gap {progress.gap:.2%}"
            status.update(f"{progress.seconds:.0f} s  {best}  bound {progress.bound:,.1f}{gap}  cuts {progress.cuts}")

        yield show
