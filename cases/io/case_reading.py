"""From a loader's tables to a case, wherever they came from."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from cases.errors import InputError, Problem, note
from cases.io.loading import Loader
from cases.model.case import CaseTables, Settings, Trip
from cases.model.values import unchecked
from cases.model.words import listed
from cases.tables import schema
from cases.tables.midnight import midnight_doubt, past_midnight
from cases.validate.doubts import misspelt_stations
from cases.validate.rules import case_problems
from cases.validate.timetable import NEXT_DAY_CURE

AnyCase = TypeVar("AnyCase", bound=CaseTables)


def case_of(build: Callable[..., AnyCase], loader: Loader, settings: Settings, name: str) -> AnyCase:
    """`build` makes the case from its tables. Raises `InputError` with every fault, each at its row and column."""
    tables: dict[str, Any] = {table.name: loader.records(table.name) for table in schema.CASE}
    if not tables["unit_types"] and "unit_types" not in loader.broken:
        loader.give_up("unit_types", [Problem("has no rows", loader.grids["unit_types"].table.name)])
    tables["trips"], unsettled = _read_past_midnight(loader, tables["trips"])
    draft = CaseTables(**tables, settings=settings)
    slips = [] if loader.broken else misspelt_stations(draft)
    try:
        if loader.problems or slips:
            raise InputError(case_problems(draft, loader.broken) + slips)
        return build(**tables, settings=settings, name=name)
    except InputError as error:
        raise loader.fail(loader.locate(_with_cause(each, unsettled)) for each in error.problems) from None


def _read_past_midnight(loader: Loader, trips: list[Trip]) -> tuple[list[Trip], str | None]:
    """The trips with clock times after midnight moved to the next day; or as they are, and why."""
    with unchecked():
        moved = {} if loader.problems else past_midnight(trips)
    if not moved:
        return trips, None
    if doubt := midnight_doubt(trips, moved):
        return trips, doubt
    names = listed(trips[at].name for at in sorted(moved))
    note(loader.locate(Problem(f"times after midnight are read as the next day's in {names}", "trips")))
    return [moved.get(at, trip) for at, trip in enumerate(trips)], None


def _with_cause(problem: Problem, doubt: str | None) -> Problem:
    if doubt and NEXT_DAY_CURE in problem.message:
        return replace(problem, message=f"{problem.message}. That is not assumed, because {doubt}")
    return problem
