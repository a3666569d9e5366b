"""The page of a new plan beside the old one that it replaces."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from cases import Audit, Case, Plan, check_plan
from cases.io.output import StrPath
from cases.model.prices import denoised
from cases.model.words import amount, money
from cases.validate.arguments import checked
from rollyard.replanning.difference import Change, Difference, diff
from rollyard.replanning.words import instruction, signed, tally
from rollyard.report.content import plan_content, plan_depots, plan_runs
from rollyard.report.depots import Record
from rollyard.report.figures import COST_PARTS, cancelled_trips, empty_km, plan_overview, reasons_for_cancelling
from rollyard.report.overview import Figure, Overview
from rollyard.report.page import write_page
from rollyard.report.writing import page_context


@checked
def write_diff_report(case: Case, old: Plan, new: Plan, path: StrPath) -> Difference:
    """Draws two plans of a case side by side, and returns how they differ."""
    difference = diff(case, old, new)
    write_page(path, "two_plans.html", new.summary, **two_plans_page((case, old), (case, new), difference))
    return difference


def two_plans_page(
    before: tuple[Case, Plan],
    after: tuple[Case, Plan],
    difference: Difference,
    causes: Mapping[Change, str] | None = None,
) -> dict[str, Any]:
    """What the template is filled with. The second case may be the rest of the first one's day.

    `difference` compares the plans on the second case, and `causes` say what made a change necessary.
    """
    (old_case, old), (case, plan), audit = before, after, difference.new
    reasons = reasons_for_cancelling(case, plan, audit)
    runs, depots = plan_runs(case, plan, audit, reasons), plan_depots(case, plan)
    old_runs = plan_runs(old_case, old, check_plan(old_case, old), {})
    _mark_changes(runs, old_runs, difference)
    if case != old_case and case.settings.now is not None:
        runs = _past(old_runs, runs, case.settings.now) + runs
    old_stays = [{"station": depot["station"], "stays": depot["stays"]} for depot in plan_depots(old_case, old)]
    content = plan_content(case, plan, audit, runs, depots, whole_day=old_case, also_drawn=old_runs) | {
        "old": {"runs": old_runs, "depots": old_stays},
        "changes": [_listed(change, (causes or {}).get(change, "")) for change in difference.changes],
    }
    overview = _with_old_figures(plan_overview(case, plan, audit, reasons), case, difference)
    costs = [(COST_PARTS[part], *pair) for part, pair in difference.costs.items() if any(pair)]
    costs.append(("Total", difference.old.cost, audit.cost))
    rows = [(label, money(was), money(now), signed(denoised(now - was, beside=was))) for label, was, now in costs]
    return page_context(case, content, overview) | {"compared_costs": rows, "tally": tally(difference.changes)}


def _mark_changes(runs: list[Record], old_runs: list[Record], difference: Difference) -> None:
    """Gives a trip that has another train the words for that, and one that is late its minutes."""
    other_train = {change.name: instruction(change) for change in difference.of_kind("train")}
    was_due = {run["name"]: run["end"] for run in old_runs if run["kind"] == "trip"}
    for run in runs:
        if run["name"] in other_train:
            run["changed"] = other_train[run["name"]]
        if run["kind"] == "trip" and (late := run["end"] - was_due.get(run["name"], run["end"])):
            run["late"] = round(late / 60)


def _past(old_runs: list[Record], runs: list[Record], now: int) -> list[Record]:
    """What had begun by `now`, and is not part of the rest of the day."""
    going_on = {run["name"] for run in runs if run["kind"] == "trip" or run["start"] < now}
    taken = {run["name"] for run in runs}
    past = []
    for run in old_runs:
        if run["start"] < now and run["name"] not in going_on:
            # The new plan may use the name of an empty run again.
            name = f"{run['name']} (past)" if run["name"] in taken else run["name"]
            past.append(run | {"name": name, "past": True})
    return past


def _listed(change: Change, cause: str) -> Record:
    target = {"unit" if change.kind == "start" else "trip": change.name, "time": change.time}
    if change.kind in ("start", "track"):
        target["station"] = change.station
    return {"station": change.station, "words": instruction(change), "cause": cause, "target": target}


def _with_old_figures(overview: Overview, case: Case, difference: Difference) -> Overview:
    """The new plan's figures, each with the old one's where they differ, after a count of the changes."""

    def figures(audit: Audit) -> dict[str, str]:
        return {
            "Units used": f"{audit.units:,}",
            "Trips cancelled": f"{len(cancelled_trips(case, audit)):,}",
            "Empty running": f"{empty_km(case, audit):,.0f} km",
            "Cost": amount(audit.cost),
        }

    was, now = figures(difference.old), figures(difference.new)
    changed = Figure(
        "Trips with other units", f"{len(difference.of_kind('train')):,}", "see Changes for all that differs"
    )
    compared = [
        figure._replace(was=was[figure.label]) if was.get(figure.label) != now.get(figure.label) else figure
        for figure in overview.figures
    ]
    return replace(overview, figures=[changed, *compared])
