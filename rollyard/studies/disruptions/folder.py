"""A study of disruptions on disk. A run has ended once its run.json is there, which is written last."""

import json
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from cases import InputError
from cases.errors import Problem
from cases.io.output import csv_text, require_writable, write_file
from cases.io.switching import locked
from cases.model.times import Clock
from rollyard.replanning.events import events_text
from rollyard.studies.disruptions.runs import Disruption, DisruptionRun, Recovered, record_of
from rollyard.studies.folder import MANIFEST as OTHER_STUDY
from rollyard.studies.folder import PAGE, RECORD, RUNS
from rollyard.studies.jobs import Outcome

FORMAT = 1
MANIFEST, TABLE, PLAN, EVENTS = "disruptions.json", "disruptions.csv", "plan", "events.csv"
TRIPS, DEPOTS = "fragile_trips.csv", "fragile_depots.csv"
COLUMNS = [column.name for column in fields(DisruptionRun)]


@contextmanager
def claimed(folder: Path, description: Mapping[str, Any]) -> Iterator[None]:
    """Makes the folder this study's alone for the block. `description` has all that decides the results."""
    require_writable(folder)
    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder) as alone:
        if not alone:
            raise InputError(Problem("another study is running in this folder", str(folder)))
        ours = (OTHER_STUDY, TABLE, PLAN, TRIPS, DEPOTS, PAGE, RUNS)
        if (folder / MANIFEST).exists():
            _require_same(folder, description)
        elif taken := [name for name in ours if (folder / name).exists()]:
            fault = f"holds {', '.join(taken)}, but no study of disruptions; choose another folder"
            raise InputError(Problem(fault, str(folder)))
        write_file(folder / MANIFEST, json.dumps({"format": FORMAT, **description}, indent=2) + "\n")
        yield


def _require_same(folder: Path, description: Mapping[str, Any]) -> None:
    manifest = folder / MANIFEST
    try:
        old = json.loads(manifest.read_bytes())
        newer = old["format"] > FORMAT
        changed = [] if newer else [name for name, value in description.items() if old[name] != value]
    except (ValueError, KeyError, TypeError):
        raise InputError(Problem("is damaged, or is not a study's; choose another folder", str(manifest))) from None
    if newer:
        raise InputError(Problem(f"has format {old['format']}, which needs a newer Rollyard", str(manifest)))
    if changed and (folder / PLAN).exists():
        fault = f"holds a study with another {', '.join(name.replace('_', '-') for name in changed)}"
        cure = "Go on with what it was started with, or choose another folder."
        raise InputError(Problem(f"{fault}. {cure}", str(folder)))


def read_runs(folder: Path) -> dict[int, DisruptionRun]:
    """Those that have ended, but for any whose record a power cut has spoilt."""
    runs = {}
    for path in folder.glob(f"{RUNS}/*/{RECORD}"):
        with suppress(ValueError, TypeError, AttributeError):
            stored = json.loads(path.read_bytes())
            known: Any = {name: tuple(v) if isinstance(v, list) else v for name, v in stored.items() if name in COLUMNS}
            run = DisruptionRun(**known)
            runs[run.number] = run
    return runs


def keep_run(folder: Path, number: int, job: Disruption, outcome: Outcome) -> DisruptionRun:
    """Writes the run's events, its replanning and its record."""
    place = f"{RUNS}/{number}"
    if (folder / place).exists():
        (folder / place / RECORD).unlink(missing_ok=True)
        shutil.rmtree(folder / place)
    write_file(folder / place / EVENTS, events_text(job.events))
    if isinstance(outcome, Recovered) and outcome.replanning and outcome.replanning.plan:
        outcome.replanning.write(folder / place)
    record = record_of(number, job, outcome, place)
    write_file(folder / place / RECORD, json.dumps(asdict(record), indent=2) + "\n")
    return record


def write_table(folder: Path, runs: Iterable[DisruptionRun]) -> None:
    """A row for each run, by number."""

    def cells(run: DisruptionRun) -> list[object]:
        values = asdict(run) | {"now": Clock(run.now), "events": "; ".join(run.events)}
        return ["|".join(value) if isinstance(value, tuple) else value for value in values.values()]

    write_file(folder / TABLE, csv_text(COLUMNS, map(cells, sorted(runs, key=lambda run: run.number))))
