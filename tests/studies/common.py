import csv
import time
from contextlib import suppress
from pathlib import Path

import psutil

from cases.examples import ROOT

TINY = ROOT / "cases" / "tiny"
# It costs 220 if the short unit can leave first, and 480 if the long one is in its way.
MORNING = Path(__file__).parent / "format1" / "case"
# The published method needs many seconds for this one.
SLOW = ROOT / "cases" / "peak-weekend-parked2"


def rows_of(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.02)
    return found


def solvers_of(pid=None):
    found = []
    for child in psutil.Process(pid).children():
        with suppress(psutil.Error):
            found += [child] * ("rollyard.studies.process" in " ".join(child.cmdline()))
    return found


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
