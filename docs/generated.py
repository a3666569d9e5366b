"""A MkDocs hook for the manual's pages that are made from the code, or from files at the top of the repository."""

import re
from importlib import import_module
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

import rollyard

ROOT = Path(__file__).parents[1]
TOP_PAGES = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md"}
COMMANDS = """# Commands

::: mkdocs-click
    :module: rollyard.cli
    :command: main
    :prog_name: rollyard
    :depth: 1
"""


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Adds the pages. The licence comes too, because the README links to it."""
    pages = {page: _from_the_top(name) for name, page in TOP_PAGES.items()}
    pages |= {"commands.md": COMMANDS, "names.md": _names(), "LICENSE": (ROOT / "LICENSE").read_text("utf-8")}
    for page, text in pages.items():
        files.append(File.generated(config, page, content=text))
    return files


def _from_the_top(name: str) -> str:
    """The file's text, with its links as seen from inside the manual."""
    text = re.sub(r"\]\(docs/", "](", (ROOT / name).read_text("utf-8"))
    for top, page in TOP_PAGES.items():
        text = text.replace(f"]({top}", f"]({page}")
    return text


def _names() -> str:
    """Every name that `rollyard` offers, and the records of `cases` that those hold."""
    cases = import_module("cases")
    offered = [getattr(rollyard, name) for name in rollyard.__all__]
    inner = [getattr(cases, name) for name in cases.__all__ if name not in rollyard.__all__]
    lines = ["# Python names"]
    for package, members in (("rollyard", offered), ("cases", inner)):
        lines.append(f"## From `{package}`")
        lines += [f"::: {each.__module__}.{each.__name__}\n    options: {{heading_level: 3}}" for each in members]
    return "\n\n".join(lines)
