"""`rollyard report`: draws a plan, a parking or a site's schedule as one web page."""

from pathlib import Path

import click

import cases
from cases.files import is_yard
from cases.io.sources import open_files
from rollyard.cli.explain import explained
from rollyard.cli.options import PATH, time_limit_option
from rollyard.cli.pages import announce, out_option
from rollyard.report import write_report, write_yard_report
from rollyard.report.page import check_page

SITE_FILE = "arrDepSequences.csv"


@click.command()
@click.argument("problem", metavar="CASE", type=PATH)
@click.argument("result", metavar="PLAN", type=PATH)
@out_option
@click.option("--explain", is_flag=True, help="Add what track order costs, and why. This solves the case again.")
@time_limit_option(about="For the solves of --explain.")
@click.pass_context
def command(ctx: click.Context, problem: Path, result: Path, out: Path, explain: bool, time_limit: float) -> None:
    """Draw a plan as one web page that opens offline.

    A plan that breaks rules is drawn too, with its faults marked. CASE and PLAN can also be a yard and its parking,
    or a station site and its schedule.
    """
    check_page(out)
    kind = "site" if _is_site(problem) else "yard" if is_yard(problem) else "case"
    if explain and kind != "case":
        raise click.UsageError(f"--explain needs a case, and {problem} is a {kind}.")
    if kind == "site":
        from rollyard.cli import site_report

        ctx.invoke(site_report.command, source=problem, solution=result, out=out)
    elif kind == "yard":
        announce(out, write_yard_report(cases.read_yard(problem), cases.read_yard_result(result), out))
    else:
        case, plan = cases.read_case(problem), cases.read_plan(result)
        explanation = explained(case, plan, time_limit=time_limit) if explain else None
        announce(out, write_report(case, plan, out, explanation).faults)


def _is_site(path: Path) -> bool:
    if not path.is_dir() and (path.suffix.lower() != ".zip" or not path.exists()):
        return False
    with open_files(path, SITE_FILE) as files:
        return files.find(SITE_FILE) is not None
