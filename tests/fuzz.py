"""Mangles input files at random, and runs the commands that read them. `make fuzz` runs it at length.

Every run must end soon and without a traceback, and one that exits with 2 must name a file.

    python -m tests.fuzz [ROUNDS [SEED [TARGET...]]]
"""

import logging
import random
import re
import shutil
import signal
import sys
import tempfile
import zipfile
from collections import Counter
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import NamedTuple

from click.testing import CliRunner

from cases.examples import ROOT
from rollyard.cli import main
from tests.cases.stored import STORED, STORED_2

CPU_SECONDS = 20
PLACE = re.compile(r"\bin[/\\]|\bgtfs\b")  # a file, or the feed as a whole
_JSON_VALUE = re.compile(rb'(?<=":) ?("[^"]*"|[-\d.]+)')
IMPORT = "import-gtfs in/gtfs --date 2026-03-02 --force"
REPLAN = "replan in/case in/plan --now 6:15 --threads 1 --time-limit 5 --out out --events"


class Target(NamedTuple):
    """`source` is copied to the folder `in`, and `setup` run once. Each round mangles one of the `victims`.

    `share` scales the rounds of a slow target.
    """

    source: Path
    command: str
    victims: str
    setup: tuple[str, ...] = ()
    share: float = 1


TARGETS = {
    "format-1": Target(STORED, "check in/case in/plan", "in/case/* in/plan/*"),
    "format-2": Target(STORED_2, "check in/case in/plan", "in/case/* in/plan/*"),
    "repeat": Target(STORED_2, "check in/repeat in/repeat-plan", "in/repeat*/*"),
    "movements": Target(STORED, "check in/movements in/movements-result", "in/movements*/*"),
    "stays": Target(STORED, "check in/stays in/stays-result", "in/stays*/*"),
    "feed": Target(ROOT / "feed", f"{IMPORT} --out out", "in/gtfs/*", share=0.5),
    "railway": Target(
        ROOT / "feed",
        f"{IMPORT} --tracks in/tracks.csv --fleet in/fleet.csv --out out",
        "in/*.csv in/gtfs/*",
        share=0.5,
    ),
    "events": Target(STORED_2, f"{REPLAN} in/events.csv", "in/events.csv", share=0.2),
    "realtime": Target(STORED_2, f"{REPLAN} in/events.json --timezone UTC", "in/events.json", share=0.1),
    "workbook": Target(
        STORED, "check in/case.xlsx in/plan", "in/case.xlsx", ("example tiny --out in/case.xlsx",), share=0.05
    ),
    "ods": Target(STORED.parent, "check in/workbooks/stored.ods in/format1/plan", "in/workbooks/*", share=0.02),
}
JUNK = [
    *(b"", b",", b";", b'"', b"\n", b"\r", b"\0", b"\xff", b"\x81", b"\xc3", b"|", b"-", b"'", b":", b"\t", b".", b"{"),
    *(b"0", b"-1", b"1", b"2", b"0.5", b"1e400", b"1e-400", b"nan", b"9" * 400, b"999999", "²٣".encode(), b"null"),
    *(b"\xef\xbb\xbf", b"\xff\xfe", b"sep=", b"99:59", b"-1:00", b"0:00:00", b"yes", b"rear", b"20260230", b"10.000"),
]


def mangled(data, rng):
    """With a few bytes, cells or rows changed. Many changes keep the table readable, and so reach the rules."""
    for _ in range(rng.choice((1, 1, 2, 3))):
        rows, how = [line.split(b",") for line in data.split(b"\n")], rng.random()
        row, other = rng.choice(rows), rng.choice(rows)
        at = rng.randrange(len(row))
        if how < 0.2:
            cut = rng.randrange(len(data) + 1)
            data = data[:cut] + rng.choice(JUNK) + data[cut + rng.choice([0, 0, 1, 5, 1000]) :]
            continue
        if how < 0.8 and (values := list(_JSON_VALUE.finditer(data))):
            value = rng.choice(values)
            data = data[: value.start()] + rng.choice([*JUNK, *(each[0] for each in values)]) + data[value.end() :]
            continue
        if how < 0.5:
            row[at] = rng.choice(JUNK)
        elif how < 0.8:
            row[at] = other[at] if at < len(other) and rng.random() < 0.7 else rng.choice(other)
        elif how < 0.9:
            rows.remove(row)
        else:
            rows.insert(rng.randrange(len(rows)), row)
        data = b"\n".join(map(b",".join, rows))
    return data


def mangle(file, rng):
    """In a workbook, one value or tag of one part is changed."""
    if not zipfile.is_zipfile(file):
        file.write_bytes(mangled(file.read_bytes(), rng))
        return
    with zipfile.ZipFile(file) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    victim = rng.choice([name for name in parts if "sheet" in name or "content" in name or "workbook" in name])
    mark = rng.choice((b'"', b"<", b">"))
    pieces = parts[victim].split(mark)
    pieces[rng.randrange(len(pieces))] = rng.choice((rng.choice(JUNK), rng.choice(pieces)))
    with zipfile.ZipFile(file, "w") as book:
        for name, data in (parts | {victim: mark.join(pieces)}).items():
            book.writestr(name, data)


@contextmanager
def no_hang():
    def give_up(*_):
        raise RuntimeError(f"it takes more than {CPU_SECONDS} s")

    if not hasattr(signal, "setitimer"):
        yield
        return
    before = signal.signal(signal.SIGVTALRM, give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, CPU_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def fuzz(name, folder, rounds, seed=0):
    """How often each exit status came. After a failure, `folder` holds the input that caused it."""
    target, rng, statuses = TARGETS[name], random.Random(f"{name} {seed}"), Counter()
    shutil.copytree(target.source, folder / "in", ignore=shutil.ignore_patterns("*.py*", "__pycache__"))
    with chdir(folder):
        for command in target.setup:
            assert CliRunner().invoke(main, command).exit_code == 0
        files = sorted(file for pattern in target.victims.split() for file in Path().glob(pattern))
        for _ in range(round(rounds * target.share)):
            file = rng.choice(files)
            clean = file.read_bytes()
            mangle(file, rng)
            with no_hang():
                done = CliRunner().invoke(main, target.command, catch_exceptions=False)
            assert done.exit_code in (0, 1) or PLACE.search(done.stderr), f"{file}: {done.stderr}"
            statuses[done.exit_code] += 1
            file.write_bytes(clean)
    return statuses


if __name__ == "__main__":
    rounds, seed = map(int, [*sys.argv[1:3], *["2000", "0"][len(sys.argv[1:3]) :]])
    logging.getLogger("rollyard").addHandler(logging.NullHandler())
    for name in sys.argv[3:] or TARGETS:
        folder = Path(tempfile.mkdtemp(prefix=f"fuzz-{name}-"))
        print(name, end=f" in {folder}: ", flush=True)
        print(dict(sorted(fuzz(name, folder, rounds, seed).items())))
        shutil.rmtree(folder)
