"""What we print and write survives Windows, Excel and Markdown."""

import codecs
import os
import subprocess
import sys

import cases
from rollyard.bench.table import format_table, save_table
from rollyard.studies.folder import _add_row
from tests.cases.stored import STORED, copied


def test_a_console_that_lacks_a_letter_gets_its_code(tmp_path):
    root = copied(tmp_path, ("plan/trains.csv", "e,NA", "e,Łódź"))
    for words, shown in (["check", root / "case", root / "plan"], b"\\u0141"), (["site", "match", "-h"], b"\\u0107"):
        command = [sys.executable, "-m", "rollyard", *words]
        done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
        assert shown in done.stdout and not done.stderr


def test_a_csv_file_with_accents_tells_excel_that_it_is_utf_8(tmp_path):
    cases.read_plan(STORED / "plan").write(tmp_path)
    save_table([{"case": "Süd"}], tmp_path / "table.csv")
    (tmp_path / "runs.csv").write_text("start\n")
    for row in ("a\n", "Süd\n", "Öst\n"):
        _add_row(tmp_path / "runs.csv", row)
    marked = {path.name for path in tmp_path.iterdir() if path.read_bytes().startswith(codecs.BOM_UTF8)}
    assert marked == {"moves.csv", "table.csv", "runs.csv"}
    assert (tmp_path / "runs.csv").read_text("utf-8-sig") == "start\na\nSüd\nÖst\n"


def test_a_users_text_stays_text_in_markdown():
    shown = format_table([{"within_gap": "<b>*a*</b> [x](http://y) _z_ a|b `c`"}], "pipe").splitlines()
    assert "within_gap" in shown[0]
    assert r"&lt;b&gt;\*a\*&lt;/b&gt; \[x\](http\://y) \_z_ a\|b \`c\`" in shown[2]
