"""A strip plot as inline SVG: one line for each group of runs, and one dot for each run."""

import math
from collections.abc import Mapping, Sequence
from html import escape
from typing import NamedTuple

WIDTH, LABELS, MARGIN, LINE, AXIS = 900, 210, 45, 38, 46
GOLDEN = 0.618034


class Dot(NamedTuple):
    """One run: its value, its style's name, and the text that a pointer shows."""

    value: float
    kind: str
    about: str


def strip_plot(groups: Mapping[str, Sequence[Dot]], title: str, logarithmic: bool = False) -> str:
    """Dots are scattered up and down within their line, so that equal values can be counted."""
    values = [dot.value for dots in groups.values() for dot in dots]
    if not values:
        return "<p>No run has a result.</p>"
    ticks = _powers(values) if logarithmic else _steps(values)
    scale = (lambda value: math.log(max(value, ticks[0]))) if logarithmic else float
    bottom = LINE * len(groups)

    def x(value: float) -> str:
        share = (scale(value) - scale(ticks[0])) / (scale(ticks[-1]) - scale(ticks[0]))
        return f"{LABELS + share * (WIDTH - LABELS - MARGIN):.1f}"

    parts = [f'<svg class="spread" viewBox="0 0 {WIDTH} {bottom + AXIS}" role="img" aria-label="{escape(title)}">']
    for tick in ticks:
        parts.append(f'<line x1="{x(tick)}" x2="{x(tick)}" y2="{bottom}"/>')
        parts.append(f'<text x="{x(tick)}" y="{bottom + 16}" text-anchor="middle">{tick:,.12g}</text>')
    middle = (WIDTH + LABELS - MARGIN) / 2
    parts.append(f'<text x="{middle}" y="{bottom + 38}" text-anchor="middle">{escape(title)}</text>')
    for line, (label, dots) in enumerate(groups.items()):
        y, short = LINE * (line + 0.5), label if len(label) <= 36 else f"{label[:16]}…{label[-19:]}"
        parts.append(f'<text y="{y + 4}"><title>{escape(label)}</title>{escape(short)}</text>')
        for n, dot in enumerate(dots):
            height = y + ((0.5 + n * GOLDEN) % 1 - 0.5) * (LINE - 16)
            place = f'cx="{x(dot.value)}" cy="{height:.1f}" r="4.5"'
            parts.append(f'<circle class="{dot.kind}" {place}><title>{escape(dot.about)}</title></circle>')
    return "".join([*parts, "</svg>"])


def _steps(values: Sequence[float]) -> list[float]:
    """A few round numbers that enclose the values."""
    low, high = min(values), max(values)
    span = max(high - low, abs(high) * 1e-4, 0.01)
    unit = 10 ** math.floor(math.log10(span / 5))
    step = next(unit * factor for factor in (1, 2, 5, 10) if span <= 5.001 * unit * factor)
    first = math.floor(low / step)
    return [round(n * step, 6) for n in range(first, max(first + 1, math.ceil(high / step)) + 1)]


def _powers(values: Sequence[float]) -> list[float]:
    low, high = max(min(values), 0.001), max(*values, 0.001)
    factors = (1, 2, 5) if high / low < 1000 else (1,)
    ticks = [round(factor * 10.0**power, 6) for power in range(-3, 10) for factor in factors]
    first = max(n for n, tick in enumerate(ticks) if tick <= low)
    return ticks[first : max(first + 1, sum(tick < high for tick in ticks)) + 1]
