"""A plan's report, or one view of it, inside a notebook."""

from dataclasses import dataclass, field
from html import escape

from cases import Case, Plan, check_plan
from cases.errors import ArgumentError, quoted
from cases.validate.arguments import checked
from rollyard.report.page import render_page
from rollyard.report.writing import plan_page

VIEWS = ("diagram", "graphs", "platforms", "depots", "loads")


@dataclass(frozen=True)
class Picture:
    """A notebook shows it as the value of a cell. `html` is the whole page."""

    html: str = field(repr=False)
    height: int

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles and keys apart from the notebook's.
        style = f"width: 100%; height: {self.height}px; border: 1px solid #d9dee5"
        frame = f'title="Plan" sandbox="allow-scripts allow-modals" style="{style}"'
        return f'<div><iframe {frame} srcdoc="{escape(self.html)}"></iframe></div>'


@checked
def draw(case: Case, plan: Plan, view: str | None = None, height: int = 700) -> Picture:
    """The plan's report for a notebook, `height` pixels high.

    With a `view` (diagram, graphs, platforms, depots or loads) it opens on that, and leaves out the figures.
    """
    if view not in (None, *VIEWS):
        raise ArgumentError(f"draw: there is no view {quoted(view)}; there are {', '.join(VIEWS)}")
    context = plan_page(case, plan, check_plan(case, plan))
    context["data"]["view"] = view
    return Picture(render_page("plan.html", plan.summary, **context), height)
