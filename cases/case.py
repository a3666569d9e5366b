"""A case: tables that are known to make sense."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from cases.errors import InputError
from cases.io.memory import case_from_tables, rows_of
from cases.model.case import CaseTables, Settings, Station, Target, Track, Trip, Unit, UnitType
from cases.validate.rules import case_problems
from cases.views.facts import case_facts, case_line, facts_html
from cases.views.frames import case_frame

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["Case", "Settings", "Station", "Target", "Track", "Trip", "Unit", "UnitType"]


@dataclass(frozen=True, repr=False)
class Case(CaseTables):
    """One planning problem, each table in row order. Building one that makes no sense raises `InputError`."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if problems := case_problems(self):
            raise InputError(problems)

    @classmethod
    def from_tables(cls, name: str = "", **tables: Any) -> Self:
        """A case from `unit_types`, `tracks`, `units`, `trips` and any other tables, with the files' columns.

        Each is a DataFrame, a dict of columns, or a list of dicts or records; `settings` may be one dict.
        A time is text such as "6:05", a `timedelta` or a `datetime.time`.
        """
        return case_from_tables(cls, name, tables)

    def with_tables(self, **tables: Any) -> Self:
        """A copy in which these tables, given as for `from_tables`, take the place of the case's own."""
        return case_from_tables(type(self), self.name, tables, self)

    def with_rows(self, **tables: Any) -> Self:
        """A copy with these rows added at the end of its tables."""
        added = {name: rows_of(name, rows) for name, rows in tables.items()}
        return self.with_tables(**{name: rows_of(name, getattr(self, name)) + rows for name, rows in added.items()})

    def with_settings(self, **settings: Any) -> Self:
        """A copy with these settings changed. None gives a setting its default."""
        current = {row["setting"]: row["value"] for row in rows_of("settings", self.settings)}
        return self.with_tables(settings=current | settings)

    def to_frame(self, table: str = "trips") -> "DataFrame":
        """One of the tables as a pandas DataFrame, which `with_tables` takes back."""
        return case_frame(self, table)

    def __repr__(self) -> str:
        return case_line(self)

    def _repr_html_(self) -> str:
        return facts_html(f"Case {self.name}", case_facts(self))
