"""What a replanning gives, and its files."""

from dataclasses import dataclass
from pathlib import Path

from cases import Case, InputError, Plan
from cases.errors import Problem
from cases.files import case_files
from cases.io.output import StrPath, csv_text, require_writable, write_files
from cases.io.pages import is_our_page, page_of
from cases.io.results import check_destination, our_files, plan_files
from cases.io.switching import files_in, files_under
from cases.model.times import Clock
from integration.result import Result
from rollyard.replanning.difference import Change, Difference
from rollyard.replanning.events import Event
from rollyard.replanning.rest import LateTrip
from rollyard.replanning.words import instruction

CASE, PLAN, CHANGES, ACTIONS, DELAYS = "case", "plan", "changes.csv", "actions.csv", "delays.csv"
SAVING = "a saving"
"""Stands in place of the event for a change that no event made necessary."""
_CHANGES_HEADER = ("time", "station", "trip", "old_units", "units", "change", "event")


@dataclass(frozen=True)
class Action:
    """A line of the controller's list: a change, and the event behind it. With no `event` it only saves cost."""

    change: Change
    event: Event | None

    def __str__(self) -> str:
        return instruction(self.change)


@dataclass(frozen=True)
class Replanning:
    """`case` is the rest of the day, and `result` the solver's for it. With no plan, `result.notes` say why.

    `given` are the case and the plan that were replanned. `old_plan` is what was left of that plan, at the new times;
    it `holds` if it is still valid. `difference` compares it with the new plan, and `actions` are those changes with
    their causes. `late` has the trips that are late, in the timetable's order of departure.
    """

    case: Case
    result: Result
    given: tuple[Case, Plan]
    old_plan: Plan
    holds: bool
    late: tuple[LateTrip, ...]
    difference: Difference | None = None
    actions: tuple[Action, ...] = ()

    @property
    def plan(self) -> Plan | None:
        """The checked plan for the rest of the day; None if there is none."""
        return self.result.plan

    @property
    def status(self) -> str:
        """As for `solve`."""
        return self.result.status

    @property
    def cancelled(self) -> tuple[str, ...]:
        """The trips that the old plan ran, and the new one does not."""
        changes = self.difference.of_kind("train") if self.difference else ()
        return tuple(change.name for change in changes if not change.new)

    def write(self, path: StrPath) -> None:
        """Writes the folders `case` and `plan`, and the lists of changes, actions and delays: all of them, or none."""
        if self.plan is None:
            raise InputError(f"there is no plan to write: the status is {self.status}")
        folder = Path(path)
        check_folder(folder)
        tables, stale = case_files(self.case, folder / CASE)
        files = {CHANGES: self._changes(), ACTIONS: self._actions(), DELAYS: self._delays()}
        files |= {f"{CASE}/{name}": text for name, text in tables.items()}
        files |= {f"{PLAN}/{name}": text for name, text in plan_files(self.plan).items()}
        pages = [page for page in (page_of(folder), page_of(folder / PLAN)) if is_our_page(page)]
        outdated = [page.relative_to(folder).as_posix() for page in pages]
        outdated += [f"{CASE}/{name}" for name in stale] + [f"{PLAN}/{name}" for name in our_files(folder / PLAN)]
        write_files(folder, files, remove=outdated)

    def write_report(self, path: StrPath) -> None:
        """Draws the old and the new day side by side, as one web page."""
        from rollyard.report.page import write_page
        from rollyard.report.two_plans import two_plans_page

        if self.plan is None or self.difference is None:
            raise InputError(f"there is no plan to draw: the status is {self.status}")
        causes = {action.change: str(action.event or SAVING) for action in self.actions}
        page = two_plans_page(self.given, (self.case, self.plan), self.difference, causes)
        write_page(path, "two_plans.html", self.plan.summary, **page)

    def _changes(self) -> str:
        rows = (
            [*_place(change), change.name, "|".join(change.old), "|".join(change.new), *_words(action)]
            for action in self.actions
            if (change := action.change).kind == "train"
        )
        return csv_text(_CHANGES_HEADER, rows)

    def _actions(self) -> str:
        rows = (
            [*_place(change), change.kind, change.name, "|".join(change.old), "|".join(change.new), *_words(action)]
            for action, change in ((action, action.change) for action in self.actions)
        )
        return csv_text(("time", "station", "kind", "name", "old", "new", "change", "event"), rows)

    def _delays(self) -> str:
        rows = (
            [late.trip, Clock(late.departure), Clock(late.arrival), round(late.minutes, 2), late.passed_on, why(late)]
            for late in self.late
        )
        return csv_text(("trip", "departure", "arrival", "minutes", "passed_on", "event"), rows)


def why(late: LateTrip) -> str:
    """The events that make a trip late."""
    return "; ".join(map(str, late.events))


def check_folder(folder: Path) -> None:
    """Raises unless a replanning can be written there. Only an earlier replanning is ever replaced."""
    if folder.suffix.lower() == ".xlsx":
        raise InputError(Problem("a replanning is a case, a plan and its changes, so it needs a folder", str(folder)))
    require_writable(folder)
    there = sorted({name.partition("/")[0] for name in files_of(folder)})
    if there and not _is_ours(files_in(folder).get(CHANGES, folder / CHANGES)):
        fault = f"holds {', '.join(there)}, which no replanning wrote and which will not be replaced"
        raise InputError(Problem(f"{fault}; choose another folder", str(folder)))
    require_writable(folder / CASE)
    check_destination(folder / PLAN)


def files_of(folder: Path) -> list[str]:
    """The files in a folder that lie where a replanning's do."""
    return [name for name in files_under(folder) if name.partition("/")[0] in (CASE, PLAN, CHANGES, ACTIONS, DELAYS)]


def _is_ours(changes: Path) -> bool:
    if not changes.is_file():
        return False
    with changes.open("rb") as file:
        # A spreadsheet may have saved it again, with another separator.
        header = file.readline(200)
    return all(title.encode() in header for title in _CHANGES_HEADER)


def _place(change: Change) -> list[object]:
    return [None if change.time is None else Clock(change.time), change.station]


def _words(action: Action) -> list[object]:
    return [str(action), action.event and str(action.event)]
