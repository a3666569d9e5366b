"""Writing that happens whole or not at all, and CSV text that a spreadsheet opens safely."""

import csv
import errno
import io
import os
import re
import shutil
import signal
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from zlib import crc32

from cases.errors import InputError, Problem
from cases.io.switching import switching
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
    data = encoded(content, target.name)
    if target.exists() and not target.is_file() and not target.is_dir():
        with naming(target):
            target.write_bytes(data)  # a device or a pipe must not be replaced
        return
    target = target.resolve() if target.is_symlink() else target
    _require_no_folder(target)
    with _replacing(target) as draft:
        draft.write_bytes(data)


def write_files(folder: StrPath, files: Mapping[str, str | bytes], remove: Iterable[str] = ()) -> None:
    """Writes `files` (name to content) and deletes those named in `remove`: all of it, or on failure none of it.

    A name may lie one folder down.
    """
    folder, remove = Path(folder), list(remove)
    require_writable(folder)
    for name in (*files, *remove):
        _require_no_folder(folder / name)
    with stops_deferred(), naming(folder), switching(folder, remove) if folder.is_dir() else _replacing(folder) as new:
        new.mkdir(exist_ok=True)
        for subfolder in {os.path.dirname(name) for name in (*files, *remove)} - {""}:
            (new / subfolder).mkdir()
        for name, content in files.items():
            with naming(folder / name):
                (new / name).write_bytes(encoded(content, name))


@contextmanager
def _replacing(target: Path) -> Iterator[Path]:
    """Gives a hidden name for a new file or folder, which takes the target's place in one rename when the block ends.

    It is not made by `tempfile`, whose private permissions would outlive the rename.
    """
    require_writable(target.parent)
    prefix = f".rollyard-{crc32(os.fsencode(target.name)):08x}-"
    draft = target.with_name(prefix + os.urandom(4).hex())
    with stops_deferred(), naming(target):
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            os.replace(draft, target)
        finally:
            # With those of any earlier write that was killed.
            for leftover in target.parent.glob(f"{prefix}*"):
                delete(leftover)


def delete(path: Path) -> None:
    """Removes a file or a folder of our own making, if it is there."""
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Gives this path to a system's error that names none, as a full disk's does, or only a hidden one of ours."""
    try:
        yield
    except OSError as error:
        if error.errno is None or (error.filename and ".rollyard-" not in str(error.filename)):
            raise
        raise OSError(error.errno, error.strerror, str(path)) from error


def _require_no_folder(path: Path) -> None:
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, "is a folder, where a file is to be written", str(path))


def require_writable(folder: Path) -> None:
    """Raises OSError unless `folder` can be written to, or made."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise NotADirectoryError(errno.ENOTDIR, "is a file, where a folder is needed", str(existing))
    if not os.access(existing, os.W_OK | os.X_OK):
        raise PermissionError(errno.EACCES, "this folder cannot be written to", str(existing))


def encoded(content: str | bytes, name: str = "") -> bytes:
    """A file's content as it is written. Excel takes a CSV file for UTF-8 only if it begins with a byte-order mark."""
    if isinstance(content, bytes):
        return content
    marked = name.lower().endswith(".csv") and not content.isascii()
    return content.encode("utf-8-sig" if marked else "utf-8", "replace")


@contextmanager
def stops_deferred() -> Iterator[None]:
    """Holds back Ctrl-C and SIGTERM until the block has ended."""
    in_charge = threading.current_thread() is threading.main_thread()
    stops = [stop for stop in (signal.SIGINT, signal.SIGTERM) if in_charge and signal.getsignal(stop) is not None]
    caught: list[int] = []
    previous = {stop: signal.signal(stop, lambda number, _: caught.append(number)) for stop in stops}
    try:
        yield
    finally:
        for stop, handler in previous.items():
            signal.signal(stop, handler)
        for number in dict.fromkeys(caught):
            signal.raise_signal(number)
