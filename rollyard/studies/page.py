"""A study as one web page, which opens offline."""

from collections.abc import Callable
from html import escape
from pathlib import Path

from cases.output import write_file
from rollyard.bench.table import format_table
from rollyard.studies.design import BASE, TACTICAL
from rollyard.studies.records import Study, StudyRun
from rollyard.studies.spread import Dot, strip_plot
from rollyard.studies.tables import COSTS_LEGEND, DEPOTS_TITLE, cost_rows, depot_rows

STYLE = """
.spread { width: 100%; max-width: 62rem; font-size: 13px; }
.spread text { fill: currentColor; }
.spread line { stroke: currentColor; opacity: .15; }
.spread circle { fill: #0072b2; fill-opacity: .65; }
.spread .tactical { fill: #d55e00; fill-opacity: 1; }
.spread .timed-out { fill-opacity: 0; stroke: currentColor; }
.wide { overflow-x: auto; }
"""
KEY = "Each dot is a run: orange is tactical, blue a fixed start, and a ring timed out. Point at one for its figures."


def write_page(name: str, study: Study, path: Path) -> None:
    runs = study.runs
    missing = sum(not run.has_result for run in runs)
    body = f"""
<p>{len(runs)} of {study.total} runs have ended{f", {missing} of them with no result" * bool(missing)}. {KEY}</p>
<h2>Cost</h2>{strip_plot(_dots(study, lambda run: run.cost), "Cost")}
<h2>Time</h2>{strip_plot(_dots(study, lambda run: run.seconds), "Seconds, on a logarithmic scale", logarithmic=True)}
<h2>Summary</h2><div class="wide">{format_table(cost_rows(runs), "html")}</div><p>{COSTS_LEGEND}</p>
<h2>{DEPOTS_TITLE}</h2><div class="wide">{format_table(depot_rows(runs), "html") or "No run has tried it."}</div>
"""
    title = escape(f"Study of {name or 'a case'}")
    head = f'<meta charset="utf-8"><title>{title}</title><style>{STYLE}</style>'
    write_file(path, f'<!doctype html><html lang="en"><head>{head}</head><body><h1>{title}</h1>{body}</body></html>')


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
