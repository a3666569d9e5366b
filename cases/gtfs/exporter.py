"""From a plan back to the GTFS feed that its case came from."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from cases.case import Case
from cases.check import check_plan
from cases.errors import InputError, Problem
from cases.files import read_case
from cases.gtfs.export.blocks import Block, by_trip, cut_blocks, name_blocks
from cases.gtfs.export.matching import Match, match_trips
from cases.gtfs.export.operations import Supplements, crowded, is_optional, workings
from cases.gtfs.export.services import Services
from cases.gtfs.export.tables import Draft
from cases.gtfs.export.versions import Versions
from cases.gtfs.feed.files import open_feed, optional
from cases.gtfs.feed.services import parse_date
from cases.gtfs.importer import NOTES, service_days
from cases.gtfs.notes import Notes
from cases.gtfs.timetable.reading import period
from cases.io.output import StrPath, write_file
from cases.io.sources import open_files, read_bytes
from cases.model.limits import TABLE_BYTES
from cases.model.words import counted
from cases.plan import Plan
from cases.results import read_plan
from cases.validate.arguments import checked

_HEADING = re.compile(r"From .*, [^\W\d]+ (\d{4}-\d\d-\d\d): ")
_NAME = re.compile(r".* (\d{4}-\d\d-\d\d)$")


@checked
def export_gtfs(
    feed: StrPath, case: Case | StrPath, plan: Plan | StrPath, out: StrPath, *, date: datetime.date | str | None = None
) -> tuple[str, ...]:
    """Writes `feed` to the zip `out`, with the plan's blocks and its empty runs. Returns a heading, and then notes.

    `case` and `plan` are records or paths. `date` is needed only if the case no longer says which day it is of.
    """
    _require_other_zip(Path(out), [each for each in (feed, case, plan) if not isinstance(each, Case | Plan)])
    day = None if date is None else service_days(date, 1)[0]
    noted = _noted_date(case)
    case = case if isinstance(case, Case) else read_case(case)
    plan = plan if isinstance(plan, Plan) else read_plan(plan)
    if faults := [str(fault) for fault in check_plan(case, plan).faults if fault.rule != "summary"]:
        raise InputError([f"The plan is not valid for this case: {fault}" for fault in faults])
    with open_feed(feed) as source:
        match = match_trips(source, case.trips, day, noted)
        draft = Draft(source)
        services = Services(draft, match.calendar)
        versions = Versions(draft, match, services)
        blocks = cut_blocks(case.trips, plan, match)
        name_blocks(blocks, versions.kept_blocks)
        in_feed = {name: block for name, block in by_trip(blocks).items() if name in match.runnings}
        unlisted = workings(case, plan, match, blocks)
        trimmed = crowded(blocks, unlisted, match)
        versions.write({match.runnings[name].key: block.name for name, block in in_feed.items()}, trimmed)
        supplements = Supplements(draft, case, match, services, versions.ids)
        for working in unlisted:
            supplements.add_working(working)
        supplements.add_vehicles(blocks)
        write_file(out, draft.zipped())
    remark = "So that no block overlaps itself, the wait at the first and last stop is dropped from {}"
    source.notes.name(remark, [name for name, running in match.runnings.items() if running.key in trimmed])
    _note_plan(case, plan, match, blocks, source.notes)
    heading = (
        f"{period(sorted(match.midnights))}: {counted(len(in_feed), 'trip')} in {counted(len(blocks), 'block')}, "
        f"and {counted(sum(bool(working.kind) for working in unlisted), 'empty run')}."
    )
    return heading, *dict.fromkeys(source.notes)


def _require_other_zip(out: Path, inputs: Sequence[StrPath]) -> None:
    if out.suffix.lower() != ".zip":
        raise InputError(Problem("a feed is written as a zip; end the name in .zip", str(out)))
    if out.exists() and any(Path(path).exists() and out.samefile(path) for path in inputs):
        raise InputError(Problem("is one of the inputs; choose another name", str(out)))


def _noted_date(case: Case | StrPath) -> datetime.date | None:
    """An import of one day leaves the date in its case's name, and once that is written, in the notes."""
    found = _NAME.match(case.name) if isinstance(case, Case) else _HEADING.search(_notes_heading(Path(case)))
    return optional(parse_date, found[1]) if found else None


def _notes_heading(case: Path) -> str:
    with suppress(InputError):
        if case.is_dir() or case.suffix.lower() == ".zip":
            with open_files(case) as files:
                name = files.find(NOTES)
                return files.read(name, TABLE_BYTES)[:1000].decode(errors="replace") if name else ""
        from cases.io.workbook import read_tables

        sheets, _ = read_tables(str(case), read_bytes(case, TABLE_BYTES), {"notes": []})
        return "".join(cell for sheet in sheets.values() for cell in sheet.header)
    return ""


def _note_plan(case: Case, plan: Plan, match: Match, blocks: Sequence[Block], notes: Notes) -> None:
    """Says what of the plan a feed cannot show."""
    cancelled = [name for name in match.runnings if not plan.trains.get(name)]
    notes.name("Still in the feed, with no block: {} that the plan cancels", cancelled)
    added = [trip for trip in case.trips if trip.name not in match.runnings and plan.trains.get(trip.name)]
    notes.name(
        "Not in the feed, so in trips_supplement.txt: {}", [trip.name for trip in added if not is_optional(trip)]
    )
    shared = [trip.name for block in blocks for trip in block.trips if len(plan.trains[trip.name]) > 1]
    notes.name(
        "A trip has one block, which follows one unit: where units part, the others start new blocks, and where they "
        "join, the others' blocks end. The plan's itineraries give every unit of the {} with several",
        shared,
    )
    if plan.visits:
        notes.append(f"Not in the export: {counted(len(plan.visits), 'workshop visit')}.")
