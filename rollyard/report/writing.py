"""Puts the page of a plan, or of a yard's parking, together."""

from typing import TYPE_CHECKING, Any

from cases import Audit, Case, Fault, Plan, Yard, YardResult, check_plan, check_yard
from cases.io.output import StrPath
from cases.validate.arguments import checked
from rollyard.report.content import common_content, plan_content, plan_depots, plan_runs
from rollyard.report.corridors import in_natural_order
from rollyard.report.depots import Record, depot_days
from rollyard.report.figures import plan_overview, reasons_for_cancelling
from rollyard.report.overview import Overview, yard_overview
from rollyard.report.page import write_page
from rollyard.report.yards import as_moves

if TYPE_CHECKING:
    from rollyard.explanation.words import Explanation


@checked
def write_report(case: Case, plan: Plan, path: StrPath, explanation: "Explanation | None" = None) -> Audit:
    """Draws the plan, valid or not, and returns what the checker found. `explanation` comes from `explain`."""
    audit = check_plan(case, plan)
    context = plan_page(case, plan, audit) | {"paragraphs": explanation.paragraphs() if explanation else []}
    write_page(path, "plan.html", plan.summary, **context)
    return audit


def plan_page(case: Case, plan: Plan, audit: Audit) -> dict[str, Any]:
    """What the template of a plan's page is filled with."""
    reasons = reasons_for_cancelling(case, plan, audit)
    content = plan_content(case, plan, audit, plan_runs(case, plan, audit, reasons), plan_depots(case, plan))
    return page_context(case, content, plan_overview(case, plan, audit, reasons))


def page_context(case: Case, content: Record, overview: Overview) -> dict[str, Any]:
    """Adds the page's name and filters."""
    filters = {
        "line": sorted({run["line"] for run in content["runs"] if "line" in run}, key=in_natural_order),
        "station": [station for station, _ in content["codes"]],
        "type": [kind.name for kind in case.unit_types],
    }
    return {"name": case.name, "data": content, "filters": filters, "overview": overview}


@checked
def write_yard_report(yard: Yard, result: YardResult, path: StrPath) -> tuple[Fault, ...]:
    """Draws the yard's tracks under a result of `tusp` or `tap`, and returns the rules that it breaks."""
    parked = result.movements or result.stays or result.summary.get("status") not in ("infeasible", "unknown")
    faults = check_yard(yard, result) if parked else ()
    kinds, start, moves = as_moves(yard, result)
    times = [row.time for row in yard.movements] + [move.time for move in moves]
    times += [time for stay in yard.stays for time in (stay.arrival, stay.departure)]
    data = common_content(yard.unit_types, kinds, kinds, times, faults)
    data |= {"yard": True, "runs": [], "depots": depot_days(yard.tracks, start, moves), "staysToEnd": bool(yard.stays)}
    write_page(
        path,
        "yard.html",
        result.summary,
        name=yard.name,
        data=data,
        filters={},
        overview=yard_overview(yard, result, faults),
    )
    return faults
