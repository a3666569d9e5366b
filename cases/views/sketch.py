"""A small unit diagram as plain SVG, which shows in a notebook even where scripts do not run."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from html import escape

from cases.model.plan import Activity
from cases.model.times import DAY, format_time

MOST_DUTIES = 30
WIDTH, LEFT, RIGHT, ROW = 900, 110, 70, 18
LETTER = 6.2
"""About the width of a letter of a label."""
HOUR = 3600
COLOURS = {"trip": "#0072b2", "empty": "#fff", "visit": "#1c2530", "stay": "#d5dae1"}


def duties_html(itineraries: Sequence[Activity]) -> str:
    """The first duties, each a row of bars. It is blank if no unit does anything."""
    duties = defaultdict(list)
    for step in itineraries:
        duties[step.unit].append(step)
    working = [steps for steps in duties.values() if any(step.activity != "stay" for step in steps)]
    if not working:
        return ""
    shown = working[:MOST_DUTIES]
    times = [time for steps in shown for step in steps for time in (step.start, step.end) if time is not None]
    axis = _Axis(min(times) - HOUR // 2, max(times) + HOUR // 2)
    height = ROW * (len(shown) + 1) + 4
    parts = [
        *axis.ticks(height),
        *(part for row, steps in enumerate(shown, 1) for part in _row(steps, axis, row * ROW)),
    ]
    style = f"max-width: {WIDTH}px; background: #fff; font: 10px sans-serif"
    picture = (
        f'<svg viewBox="0 0 {WIDTH} {height}" style="{style}" role="img" aria-label="Duties">{"".join(parts)}</svg>'
    )
    some = f"The first {len(shown)} of {len(working):,} duties. " if working[MOST_DUTIES:] else ""
    key = "Blue is a trip, white an empty run, black the workshop and grey a depot track."
    return f"<div>{picture}<p>{some}{key} <code>rollyard.draw(case, plan)</code> shows everything.</p></div>"


class _Axis:
    def __init__(self, first: int, last: int) -> None:
        self.first, self.last = first, last

    def x(self, time: int) -> float:
        return round(LEFT + (time - self.first) / (self.last - self.first) * (WIDTH - LEFT - RIGHT), 1)

    def ticks(self, height: int) -> Iterator[str]:
        least = (self.last - self.first) // 14
        step = next((hours * HOUR for hours in (1, 2, 3, 6) if hours * HOUR >= least), (least // DAY + 1) * DAY)
        for time in range(-(-self.first // step) * step, self.last, step):
            label = f"day {time // DAY + 1}" if step >= DAY else format_time(time, short=True)
            yield f'<path d="M{self.x(time)} {ROW - 3}V{height}" stroke="#e4e8ed"/>'
            yield _text(label, self.x(time), 11, anchor="middle")


def _row(steps: Sequence[Activity], axis: _Axis, y: int) -> Iterator[str]:
    yield _text(steps[0].unit[:16], LEFT - 6, y + 11, anchor="end")
    yield _text(f"{steps[-1].km:,.0f} km", WIDTH - 4, y + 11, anchor="end")
    for step in steps:
        left = axis.x(axis.first if step.start is None else step.start)
        width = round(max(1, axis.x(axis.last if step.end is None else step.end) - left), 1)
        label = f"{step.origin} {step.track}" if step.activity == "stay" else step.trip or ""
        edge = "#1c2530" if step.activity == "empty" else "#fff"
        box = f'x="{left}" y="{y}" width="{width}" height="{ROW - 4}"'
        paint = f'fill="{COLOURS[step.activity]}" stroke="{edge}" stroke-width="0.6"'
        yield f"<rect {box} {paint}><title>{escape(label)}</title></rect>"
        if len(label) * LETTER + 3 < width:
            yield _text(label, left + 2, y + 11, "#fff" if step.activity in ("trip", "visit") else "#1c2530")


def _text(text: str, x: float, y: float, colour: str = "#1c2530", anchor: str = "start") -> str:
    return f'<text x="{x:g}" y="{y}" fill="{colour}" text-anchor="{anchor}">{escape(text)}</text>'
