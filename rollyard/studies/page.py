"""A study as one web page, which opens offline."""

from collections.abc import Callable
from pathlib import Path

from rollyard.bench.table import format_table
from rollyard.report.page import write_page
from rollyard.studies.design import BASE, TACTICAL
from rollyard.studies.records import Study, StudyRun
from rollyard.studies.spread import Dot, strip_plot
from rollyard.studies.tables import COSTS_LEGEND, DEPOTS_TITLE, cost_rows, depot_rows


def write_study_page(name: str, study: Study, path: Path) -> None:
    """The spread of cost and time, and both tables."""
    runs = study.runs
    seconds = _dots(study, lambda run: run.seconds)
    sections = [
        ("Cost", strip_plot(_dots(study, lambda run: run.cost), "Cost"), ""),
        ("Time", strip_plot(seconds, "Seconds, on a logarithmic scale", logarithmic=True), ""),
        ("Summary", format_table(cost_rows(runs), "html"), COSTS_LEGEND),
        (DEPOTS_TITLE, format_table(depot_rows(runs), "html") or "No run has tried it.", ""),
    ]
    missing = sum(not run.has_result for run in runs)
    write_page(path, "study.html", name=name, ended=len(runs), total=study.total, missing=missing, sections=sections)


def _dots(study: Study, value: Callable[[StudyRun], float | None]) -> dict[str, list[Dot]]:
    lines: dict[str, list[Dot]] = {}
    varied = any(run.variant != BASE for run in study.runs)
    for run in study.runs:
        dots = lines.setdefault(f"{run.variant}, " * varied + run.method.upper(), [])
        if run.has_result:
            kind = "timed-out" if run.status == "time_limit" else "tactical" if run.start == TACTICAL else "fixed"
            about = f"{run.start}: {run.status}, cost {run.cost:,.2f}, {run.seconds:,.2f} s"
            dots.append(Dot(value(run) or 0, kind, about))
    return lines
