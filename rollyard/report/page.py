"""The shell of every page that Rollyard writes: one HTML file, with its styles, scripts and data inside."""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cases import InputError
from cases.errors import Problem
from cases.io.output import StrPath, require_writable, write_file
from cases.io.pages import stamp
from cases.model.words import amount

if TYPE_CHECKING:
    from jinja2 import Environment

HERE = Path(__file__).parent


def check_page(path: StrPath) -> None:
    """Raises unless a page can be written to `path`. The suffix keeps a slip from replacing a table."""
    path = Path(path)
    if path.suffix.lower() not in (".html", ".htm") or path.is_dir():
        raise InputError(Problem("a report needs a file name that ends in .html", str(path)))
    require_writable(path.parent)


def write_page(path: StrPath, template: str, summary: Mapping[str, Any] | None = None, **context: Any) -> None:
    """Fills a file of templates/, which extends base.html. Every value is escaped.

    `summary` is that of the result which the page draws.
    """
    check_page(path)
    write_file(path, render_page(template, summary, **context))


def render_page(template: str, summary: Mapping[str, Any] | None = None, **context: Any) -> str:
    """The text that `write_page` writes."""
    return _environment().get_template(template).render(context, stamp=stamp(summary or {}))


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, FileSystemLoader, StrictUndefined
    from markupsafe import Markup

    environment = Environment(
        loader=FileSystemLoader(HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["assets"] = lambda *names: Markup("\n".join(map(_asset, names)))
    environment.filters |= {"amount": amount, "embedded": lambda data: Markup(_script_safe(data))}
    return environment


def _asset(name: str) -> str:
    return (HERE / "assets" / name).read_text(encoding="utf-8")


def _script_safe(data: Any) -> str:
    """JSON in which no name can end the script element, or open a comment in it."""
    return json.dumps(data, ensure_ascii=False, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
