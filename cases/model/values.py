"""What each value must be on its own: its type, its range and its limit. One set of rules serves files and records."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum, auto
from numbers import Integral, Real
from typing import Any, ClassVar, NamedTuple

from cases.errors import ArgumentError, InputError, Problem, quoted
from cases.model import limits
from cases.model.times import DAY

WRONG_TYPE = "is of the wrong type"
_CONTROL = re.compile(r"[\0-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_PLAIN = {str, int, float, bool, tuple}
_checking = ContextVar("checking", default=True)


class Kind(Enum):
    """What a column holds."""

    ID = auto()
    IDS = auto()
    WORD = auto()
    FLAG = auto()
    NUMBER = auto()
    INTEGER = auto()
    TIME = auto()


REQUIRED: Any = object()


class Column(NamedTuple):
    """`blank` is what an empty cell means. `renamed` is the record's field, where that differs from the column.

    `since` is the format that brought the column.
    """

    name: str
    kind: Kind = Kind.ID
    blank: Any = REQUIRED
    most: float = limits.AMOUNT
    least: float = 0
    positive: bool = False
    words: tuple[str, ...] = ()
    renamed: str = ""
    since: int = 1

    @property
    def field(self) -> str:
        return self.renamed or self.name

    @property
    def required(self) -> bool:
        return self.blank is REQUIRED


class Record:
    """A row of a table. Building one with a value that its column rules out raises `InputError`.

    What needs a second value to judge, such as an arrival before the departure, is left to the case or the yard.
    """

    _columns: ClassVar[tuple[tuple[str, Any, Column], ...]]

    def __init_subclass__(cls, columns: tuple[Column, ...]) -> None:
        cls._columns = tuple((column.field, column.blank, column) for column in columns)

    def __post_init__(self) -> None:
        if not _checking.get():
            return
        for field, blank, column in self._columns:
            value = getattr(self, field)
            if value is blank:
                continue
            if type(value) is list and column.kind is Kind.IDS:
                object.__setattr__(self, field, value := tuple(value))
            if complaint := complaint_about(column, value):
                who = f"{type(self).__name__} {quoted(self.name)}" if hasattr(self, "name") else type(self).__name__
                error = ArgumentError if complaint.startswith(WRONG_TYPE) else InputError
                raise error(Problem(complaint, who, None, field, value))


def settle_tables(owner: object, kinds: Mapping[str, type]) -> None:
    """Makes each named field of a case, a yard or a result a tuple. Raises unless it holds its kind of record only."""
    for name, kind in kinds.items():
        given, wanted = getattr(owner, name), f"{type(owner).__name__}: {name} must be a list of {kind.__name__}"
        if not isinstance(given, Iterable) or isinstance(given, str):
            raise ArgumentError(f"{wanted}, not a {type(given).__name__}")
        records = tuple(given)
        if wrong := [each for each in set(map(type, records)) if not issubclass(each, kind)]:
            raise ArgumentError(f"{wanted}, and holds a {wrong[0].__name__}")
        object.__setattr__(owner, name, records)


def require_types(owner: object, **kinds: type) -> None:
    """Raises unless each named field is of its kind."""
    for name, kind in kinds.items():
        if not isinstance(value := getattr(owner, name), kind):
            raise ArgumentError(
                f"{type(owner).__name__}: {name} must be a {kind.__name__}, not a {type(value).__name__}"
            )


@contextmanager
def unchecked() -> Iterator[None]:
    """Lets a reader build faulty records, so that it can list all their faults with file and row."""
    before = _checking.set(False)
    try:
        yield
    finally:
        _checking.reset(before)


def one_of(words: tuple[str, ...]) -> str:
    """The complaint about a word that is none of these."""
    return f"must be {', '.join(words[:-1])} or {words[-1]}"


def complaint_about(column: Column, value: Any) -> str | None:
    """What is wrong with a value in this column, if anything."""
    if value is None:
        return None if column.blank is None else _wrong_type(column)
    if type(value) not in _PLAIN and getattr(value, "shape", None):
        return _wrong_type(column)  # an array cannot be compared as one value
    match column.kind:
        case Kind.ID:
            return None if value == "" == column.blank else _id_complaint(column, value)
        case Kind.IDS:
            return (
                None
                if isinstance(value, tuple) and all(isinstance(name, str) for name in value)
                else _wrong_type(column)
            )
        case Kind.WORD:
            return None if value in column.words else one_of(column.words)
        case Kind.FLAG:
            return None if value in (True, False) else "must be True or False"
    if type(value) is not int and not isinstance(value, Real):
        return _wrong_type(column)
    return _number_complaint(column, value)


def _id_complaint(column: Column, value: Any) -> str | None:
    if not isinstance(value, str):
        return _wrong_type(column)
    if not value or value != value.strip():
        return "must not be blank, or start or end with a space"
    if len(value) > limits.ID_CHARACTERS:
        return f"is past the limit of {limits.ID_CHARACTERS} characters"
    return (
        None
        if value.isprintable() or not _CONTROL.search(value)
        else "must not hold a line break or a control character"
    )


def _number_complaint(column: Column, value: Any) -> str | None:
    if value != value:
        return "not a number"
    if value > column.most:
        limit = f"{column.most // DAY} days" if column.kind is Kind.TIME else f"{column.most:,.0f}"
        return f"is past the limit of {limit}"
    if value < column.least:
        return f"must be at least {column.least:g}" if column.least > 0 else "must not be negative"
    if column.positive and value == 0:
        return "must be more than 0"
    if column.kind is not Kind.NUMBER and type(value) is not int and not isinstance(value, Integral):
        return "must be a whole number"
    return None


def _wrong_type(column: Column) -> str:
    wanted = {
        Kind.IDS: "a tuple of texts",
        Kind.FLAG: "True or False",
        Kind.NUMBER: "a number",
        Kind.INTEGER: "a whole number",
        Kind.TIME: "whole seconds from the first midnight",
    }
    return f"{WRONG_TYPE}; it must be {wanted.get(column.kind, 'text')}"
