"""Keeps a good result from being lost to a run that is cut short."""

import os
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Self

from cases.errors import InputError, note
from cases.io.output import StrPath, delete, is_workbook, stops_deferred, write_file, write_files
from cases.io.pages import is_our_page, page_of
from cases.io.results import SUMMARY, holds_only_summary, our_files
from cases.io.switching import files_under

Writer = Callable[[Path], object]
"""Writes a result to a path, whole or not at all, as `Plan.write` does."""


class Replacement:
    """One run's writes to a result's folder or file.

        with Replacement(out) as result:
            solve(case, on_plan=lambda plan: result.draft(plan.write))
            result.finish(best.write, complete=status == "optimal")

    Before the first write, the earlier result is copied to a name such as `plan.previous`. Only a run that is complete
    removes that copy. Otherwise it is `kept`, and a note says where when the block ends, also if it ends in an error.
    `files_of` names the files of an earlier result in a folder.
    """

    def __init__(self, path: StrPath, files_of: Callable[[Path], list[str]] = our_files) -> None:
        self.path, self._files_of = Path(path), files_of
        self.kept: Path | None = None
        self._written = False
        self._copies: list[Path] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self.kept:
            note(f"The earlier result is kept in {self.kept}")

    def draft(self, write: Writer) -> None:
        """Writes the best result so far."""
        with stops_deferred():
            if not self._written:
                self._set_aside()
            self._written = True
            write(self.path)

    def finish(self, write: Writer, complete: bool) -> None:
        """Writes the last result. It is not `complete` if the run was cut short, or gives less than was asked for."""
        if not complete:
            self.draft(write)
            return
        with stops_deferred():
            write(self.path)
            for copy in self._copies:
                delete(copy)
            self.kept, self._copies, self._written = None, [], True

    def _set_aside(self) -> None:
        """An earlier copy is never replaced: it may be the only good result, after two runs that were cut short."""
        old = self._earlier()
        if old is None:
            return
        places = map(self._place, count(1))
        target = next(place for place in places if not os.path.lexists(place) or _contents(place) == old)
        if target.exists():
            self.kept = target
            return
        if isinstance(old, bytes):
            write_file(target, old)
        else:
            write_files(target, old)
        self.kept, self._copies = target, [target]
        if is_workbook(self.path) and is_our_page(page_of(self.path)) and not page_of(target).exists():
            write_file(page_of(target), page_of(self.path).read_bytes())
            self._copies.append(page_of(target))

    def _earlier(self) -> bytes | dict[str, bytes] | None:
        """What the earlier result holds; None if there is none, or it is only a summary."""
        if self.path.is_dir():
            there = files_under(self.path)
            names = [name for name in self._files_of(self.path) if name in there]
            page = [page_of(self.path).name] if is_our_page(page_of(self.path)) else []
            return {name: there[name].read_bytes() for name in names + page} if set(names) - {SUMMARY} else None
        if not self.path.is_file():
            return None
        try:
            return None if is_workbook(self.path) and holds_only_summary(self.path) else self.path.read_bytes()
        except InputError:
            return None  # it is no result, and the writer will refuse to replace it

    def _place(self, number: int) -> Path:
        mark = "previous" if number == 1 else f"previous-{number}"
        if not self.path.is_dir():
            return self.path.with_name(f"{self.path.stem}.{mark}{self.path.suffix}")
        # Beside the working folder, or beside a mounted one, a copy would be out of the user's sight.
        inside = self.path.samefile(".") or self.path.name == ".." or os.path.ismount(self.path)
        if inside or not os.access(self.path.parent, os.W_OK):
            return self.path / mark
        return self.path.with_name(f"{self.path.name}.{mark}")


def _contents(path: Path) -> bytes | dict[str, bytes] | None:
    if path.is_dir():
        return {name: file.read_bytes() for name, file in files_under(path).items()}
    return path.read_bytes() if path.is_file() else None
