"""The stored files of both formats, and ways to change a copy of them."""

import importlib.util
import shutil
import sys
from pathlib import Path

import pytest

import cases

STORED = Path(__file__).parent / "format1"
STORED_2 = Path(__file__).parent / "format2"


def copied(tmp_path, *changes, stored=STORED):
    """A copy of all stored folders with each (file, old, new) replaced."""
    root = Path(shutil.copytree(stored, tmp_path / "copy"))
    for name, old, new in changes:
        text = (root / name).read_text(encoding="utf-8")
        assert old in text
        (root / name).write_text(text.replace(old, new), encoding="utf-8")
    return root


def refusal(path, read=cases.read_case):
    with pytest.raises(cases.InputError) as caught:
        read(path)
    return caught.value


def places(error):
    return [(Path(each.file).name, each.row, each.column, each.value) for each in error.problems]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def referee_accepts(shared, problem, result):
    """Asks the referee in this process, which is quick enough for thousands of plans."""
    if "referee" not in sys.modules:
        spec = importlib.util.spec_from_file_location("referee", shared / "referee.py")
        sys.modules["referee"] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules["referee"])
    try:
        sys.modules["referee"].verdict(problem, result)
    except sys.modules["referee"].Invalid:
        return False
    return True
