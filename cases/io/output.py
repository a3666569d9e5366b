"""Writing that happens whole or not at all, and CSV text that a spreadsheet opens safely."""

import csv
import errno
import io
import os
import re
import signal
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from cases.errors import InputError, Problem
from cases.model.times import Clock, format_time
from cases.tables.sheets import Sheet

StrPath = str | os.PathLike[str]

_FORMULA = re.compile(r"'*[-=+@]")


def cell_text(value: object) -> str:
    """A value as our tables spell it. Numbers keep every digit; a `Clock` is a time."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Clock):
        return format_time(value)
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    return str(value)


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A CSV file's text. A `str` that a spreadsheet would run as a formula gets a leading apostrophe."""

    def guarded(value: object) -> str:
        if isinstance(value, str):
            value = value.replace("\r\n", "\n").replace("\r", "\n")
            return "'" + value if _FORMULA.match(value) else value
        return cell_text(value)

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(guarded, header))
    writer.writerows(map(guarded, row) for row in rows)
    return text.getvalue()


def is_workbook(path: Path) -> bool:
    """Whether `path` asks for a workbook. The kinds that are only read are refused, not taken for folders."""
    if path.suffix.lower() in (".xls", ".ods", ".xlsm", ".xlsb") and not path.is_dir():
        raise InputError(Problem("Rollyard writes workbooks as .xlsx only", str(path)))
    return path.suffix.lower() == ".xlsx" and not path.is_dir()


def rendered(sheets: Mapping[str, Sheet]) -> dict[str, str]:
    return {f"{name}.csv": csv_text(*each) for name, each in sheets.items()}


def write_file(path: StrPath, content: str | bytes) -> None:
    """Writes one file, and its folder if need be. On failure an earlier file stays as it was."""
    target = Path(path)
    if target.exists() and not target.is_file() and not target.is_dir():
        target.write_bytes(encoded(content))  # a device or a pipe must not be replaced
        return
    target = target.resolve() if target.is_symlink() else target
    write_files(target.parent, {target.name: content})


def write_files(folder: StrPath, files: Mapping[str, str | bytes], remove: Iterable[str] = ()) -> None:
    """Writes `files` (name to content) and deletes those named in `remove`: all of it, or on failure none of it."""
    import tempfile

    folder = Path(folder)
    require_writable(folder)
    folder.mkdir(parents=True, exist_ok=True)
    old = [name for name in dict.fromkeys([*files, *remove]) if os.path.lexists(folder / name)]
    for name in old:
        if (folder / name).is_dir():
            raise IsADirectoryError(errno.EISDIR, "is a folder, where a file is to be written", str(folder / name))
    with _interrupt_deferred(), tempfile.TemporaryDirectory(prefix=".rollyard-", dir=folder) as staging:
        fresh, kept = Path(staging, "new"), Path(staging, "old")
        fresh.mkdir()
        kept.mkdir()
        for name, content in files.items():
            (fresh / name).write_bytes(encoded(content))
        # One rename replaces a single file in one step; a set needs its old files kept for the way back.
        aside = [] if len(files) == 1 and set(old) <= set(files) else old
        _rename_all([(folder / name, kept / name) for name in aside] + [(fresh / n, folder / n) for n in files])


def require_writable(folder: Path) -> None:
    """Raises OSError unless `folder` can be written to, or made."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise NotADirectoryError(errno.ENOTDIR, "is a file, where a folder is needed", str(existing))
    if not os.access(existing, os.W_OK | os.X_OK):
        raise PermissionError(errno.EACCES, "this folder cannot be written to", str(existing))


def encoded(content: str | bytes) -> bytes:
    """A file's content as it is written."""
    return content.encode("utf-8", "replace") if isinstance(content, str) else content


def _rename_all(renames: list[tuple[Path, Path]]) -> None:
    done = []
    try:
        for source, target in renames:
            os.replace(source, target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            os.replace(target, source)
        raise


@contextmanager
def _interrupt_deferred() -> Iterator[None]:
    """Holds back Ctrl-C until the block has ended."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) is None:
        yield
        return
    caught: list[int] = []
    previous = signal.signal(signal.SIGINT, lambda number, _: caught.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if caught:
        signal.raise_signal(signal.SIGINT)
