"""Follows each tutorial as a reader would, in an empty folder, and holds what it prints against the page.

A `console` block is run line by line. A `csv` block is saved under the file name that ends the sentence before it. The
`python` blocks of a page share their names, and a `text` block is what the one before it prints. In output, `...`
stands for anything.
"""

import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = sorted((ROOT / "docs" / "tutorials").glob("*.md"))
BLOCK = re.compile(r"(?:`([^`\n]+)`:\n\n)?^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def assert_says(printed, shown):
    """Each line shown is found in what was printed, in order, whatever its spacing."""
    rest = " ".join(printed.split())
    for part in filter(None, (" ".join(part.split()) for part in re.split(r"\.\.\.|\n", shown))):
        assert part in rest, f"the page shows {part!r}, and the output is:\n{printed}"
        rest = rest.partition(part)[2]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_tutorial_does_what_it_says(page, cli, tmp_path, monkeypatch, capsys):
    text = page.read_text(encoding="utf-8")
    if "to_frame" in text:
        pytest.importorskip("pandas")
    monkeypatch.chdir(tmp_path)
    names, blocks = {}, BLOCK.findall(text)
    assert blocks
    for file, language, body in blocks:
        match language:
            case "csv":
                Path(file).parent.mkdir(exist_ok=True)
                Path(file).write_text(body, encoding="utf-8")
            case "console":
                for command, shown in re.findall(r"^\$ rollyard (.*)\n((?:(?!\$ ).*\n)*)", body, re.MULTILINE):
                    result = cli(*shlex.split(command, comments=True))
                    assert result.exit_code == ("invalid" in shown), result.output
                    assert_says(result.output, shown)
            case "python":
                capsys.readouterr()
                exec(compile(body, page.name, "exec"), names)
            case "text":
                assert_says(capsys.readouterr().out, body)
            case _:
                assert language == "sh", "a block that is only shown is marked sh"
