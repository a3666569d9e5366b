"""What is wrong with an input, and where."""

from collections.abc import Iterable
from dataclasses import dataclass

MOST_SHOWN = 100


def quoted(value: object) -> str:
    """A user's text as messages show it: cut short, with control characters made visible."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input. Rows are numbered as an editor or a spreadsheet shows them."""

    message: str
    file: str | None = None
    row: int | None = None
    column: str | None = None
    value: object = None

    def __str__(self) -> str:
        place = (
            self.file,
            self.row is not None and f"row {self.row}",
            self.column and f"column {self.column}",
            self.value is not None and f"value {quoted(self.value)}",
        )
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.message}" if where else self.message


class InputError(ValueError):
    """Input that cannot be used. Takes one message, one `Problem` or several; `problems` holds them all."""

    def __init__(self, problems: str | Problem | Iterable[str | Problem]) -> None:
        several = [problems] if isinstance(problems, str | Problem) else problems
        self.problems = tuple(Problem(each) if isinstance(each, str) else each for each in several)
        super().__init__(self.problems)

    def __str__(self) -> str:
        count = len(self.problems)
        if count == 1:
            return str(self.problems[0])
        lines = [f"{count:,} faults in the input:", *map(str, self.problems[:MOST_SHOWN])]
        if count > MOST_SHOWN:
            lines.append(f"... and {count - MOST_SHOWN:,} more")
        return "\n  ".join(lines)


class ArgumentError(InputError, TypeError):
    """A program passed a value of the wrong type."""


def note(doubt: str | Problem) -> None:
    """Points out input that was read, but may not mean what its author meant. By default it goes to standard error."""
    import logging

    logging.getLogger("rollyard").warning("Note: %s", doubt)


def nearest(word: str, known: Iterable[str], cutoff: float = 0.75) -> str | None:
    """The known word that `word` is probably a slip for."""
    from difflib import get_close_matches

    folded = {name.casefold(): name for name in known}
    found = get_close_matches(word[:80].casefold(), folded, n=1, cutoff=cutoff)
    return folded[found[0]] if found else None
