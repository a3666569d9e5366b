"""A study on disk. A run has ended once its run.json is there, which is written last; runs.csv follows from those."""

import codecs
import hashlib
import json
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, fields
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from cases import InputError, write_case
from cases.errors import Problem
from cases.io.output import cell_text, csv_text, naming, require_writable, write_file
from cases.io.switching import locked
from rollyard.studies.design import Design, RunName, differences
from rollyard.studies.jobs import Job, Outcome
from rollyard.studies.records import StudyRun

FORMAT = 1
MANIFEST, TABLE, PAGE, RUNS, RECORD = "study.json", "runs.csv", "study.html", "runs", "run.json"
COLUMNS = [column.name for column in fields(StudyRun)]
FROM_SUMMARY = ("status", "cost", "bound", "seconds", "depot_seconds", "cuts", "units", "cancelled")


@contextmanager
def claimed(folder: Path, design: Design) -> Iterator[None]:
    """Makes the folder this study's alone for the block. Raises InputError if it holds anything else."""
    require_writable(folder)
    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder) as alone:
        if not alone:
            raise InputError(Problem("another study is running in this folder", str(folder)))
        description = design.description()
        if (folder / MANIFEST).exists():
            _require_same(folder, description)
        elif taken := [name for name in (TABLE, PAGE, RUNS) if (folder / name).exists()]:
            raise InputError(Problem(f"holds {', '.join(taken)}, but no study; choose another folder", str(folder)))
        write_file(folder / MANIFEST, json.dumps({"format": FORMAT, **description}, indent=2) + "\n")
        yield


def _require_same(folder: Path, description: dict[str, Any]) -> None:
    manifest = folder / MANIFEST
    try:
        old = json.loads(manifest.read_bytes())
        newer = old["format"] > FORMAT
        causes = [] if newer else list(differences(old, description))
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(Problem("is damaged, or is not a study's; choose another folder", str(manifest))) from None
    if newer:
        raise InputError(Problem(f"has format {old['format']}, which needs a newer Rollyard", str(manifest)))
    if causes and any(folder.glob(f"{RUNS}/*/*/*/{RECORD}")):
        cure = "Go on with what it was started with, or choose another folder."
        raise InputError(Problem(f"holds a different study: {'; '.join(causes)}. {cure}", str(folder)))


def read_run(folder: Path, run: RunName) -> StudyRun | None:
    """None if the run has not ended, or a power cut has spoilt its record."""
    with suppress(FileNotFoundError, ValueError, TypeError, AttributeError):
        stored = json.loads((folder / _place(run) / RECORD).read_bytes())
        known: dict[str, Any] = {name: value for name, value in stored.items() if name in COLUMNS}
        lists: dict[str, Any] = {name: tuple(value) for name, value in known.items() if isinstance(value, list)}
        return StudyRun(**known | lists)
    return None


def keep_run(folder: Path, run: RunName, job: Job | None, outcome: Outcome) -> StudyRun:
    """Writes the run's case, plan and record, and adds its row. There is no job if its start could not be drawn."""
    place, record = folder / _place(run), _record(run, job, outcome)
    forget_run(folder, run)
    if job:
        write_case(job.case, place / "case")
    if outcome.plan:
        outcome.plan.write(place / "plan")
    write_file(place / RECORD, json.dumps(asdict(record), indent=2) + "\n")
    _add_row(folder / TABLE, csv_text(COLUMNS, [_cells(record)]).partition("\n")[2])
    return record


def _add_row(table: Path, row: str) -> None:
    with naming(table), table.open("a+b") as file:
        file.seek(0)
        if row.isascii() or file.read(3) == codecs.BOM_UTF8:
            file.write(row.encode("utf-8", "replace"))
            return
    # The first accent calls for a byte-order mark at the start.
    write_file(table, table.read_text(encoding="utf-8") + row)


def forget_run(folder: Path, run: RunName) -> None:
    """Removes a run, so that it is made again."""
    place = folder / _place(run)
    if place.exists():
        (place / RECORD).unlink(missing_ok=True)
        shutil.rmtree(place)


def write_table(folder: Path, records: Iterable[StudyRun]) -> None:
    """Writes runs.csv anew."""
    write_file(folder / TABLE, csv_text(COLUMNS, map(_cells, sorted(records, key=lambda record: record.ended))))


def _cells(record: StudyRun) -> list[object]:
    values = (getattr(record, column) for column in COLUMNS)
    return ["|".join(value) if isinstance(value, tuple) else value for value in values]


def _record(run: RunName, job: Job | None, outcome: Outcome) -> StudyRun:
    facts: dict[str, Any] = {name: outcome.summary.get(name) for name in FROM_SUMMARY}
    if job:
        facts |= {"trips": len(job.case.trips), "repeat": _command(run, job)}
    if found := outcome.conventional:
        facts |= {"trains_first": found.status, "failing_depots": found.failing, "undecided_depots": found.undecided}
    ended = datetime.now(UTC).isoformat(timespec="microseconds")
    return StudyRun(**run._asdict(), **facts, ended=ended, folder=_place(run), note=" ".join(outcome.note.split()))


def _command(run: RunName, job: Job) -> str:
    options = job.options
    limit = "inf" if options.time_limit is None else cell_text(options.time_limit)
    return (
        f"rollyard solve {_place(run)}/case --out again --method {run.method} --solver {options.solver} "
        f"--gap {cell_text(options.gap)} --time-limit {limit} --threads 1{' --published' * options.published}"
        f"{f' --depot-solver {options.depot_solver}' * bool(options.depot_solver)}{' --no-swap' * (not options.swap)}"
    )


def _place(run: RunName) -> str:
    return "/".join([RUNS, *map(_file_name, run)])


def _file_name(name: str) -> str:
    """Safe on any file system and in any shell, and different for different names."""
    plain = re.sub(r"[^a-z0-9_]+", "-", name.lower()).strip("-")[:40]
    return name if plain == name else f"{plain}.{hashlib.sha256(ascii(name).encode()).hexdigest()[:6]}".lstrip(".")
