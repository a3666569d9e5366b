"""Replaces several files of a folder as one, so that a kill at any moment leaves all the old ones or all the new ones.

The new files are first written to a hidden folder inside it, the stage. Then each name becomes a link that leads,
through the one link `current`, to its old file; one rename turns `current` to the new files; and the links give way to
those. Any program that opens the files meanwhile finds a whole set.

Where there are no links, as on Windows, the stage gets a journal and the files are renamed one by one. After a kill in
those milliseconds only our own readers find a whole set, by `files_in`. Either way, the next write tidies up.
"""

import json
import os
import shutil
import sys
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

STAGE = ".rollyard-stage"
NEW, OLD, CURRENT, JOURNAL = "new", "old", "current", "journal.json"
LOCK_SECONDS = 5


def files_in(folder: Path) -> dict[str, Path]:
    """The name of each file in a folder, and where to read it, as if a write that was killed had been tidied up."""
    if not folder.is_dir():
        return {}
    found = {entry.name: folder / entry.name for entry in os.scandir(folder) if not entry.is_dir()}
    stage = folder / STAGE
    if not stage.is_dir():
        return found
    for name in _outgoing(stage):
        found.pop(name, None)
    if (stage / JOURNAL).exists():
        found |= {path.name: path for path in (stage / NEW).iterdir()}
    return {name: path for name, path in found.items() if path.exists()}


@contextmanager
def switching(folder: Path, remove: Collection[str]) -> Iterator[Path]:
    """Gives a folder for the new files. When the block ends they replace those of `folder`, and `remove` is deleted."""
    stage = folder / STAGE
    with locked(folder, LOCK_SECONDS):
        _settle(stage)
        try:
            (stage / NEW).mkdir(parents=True)
            (stage / OLD).mkdir()
            yield stage / NEW
            new = sorted(os.listdir(stage / NEW))
            gone = [name for name in remove if name not in new and os.path.lexists(folder / name)]
            (_switch_links if _can_link(stage) else _rename_each)(stage, new, gone)
        finally:
            _settle(stage)


@contextmanager
def locked(folder: Path, patience: float = 0) -> Iterator[bool]:
    """Whether this process has the folder to itself. The system lifts the lock however the process ends.

    Where the system offers no locks, the answer is yes.
    """
    if sys.platform == "win32":
        yield True
        return
    import fcntl

    handle, deadline = os.open(folder, os.O_RDONLY), time.monotonic() + patience

    def taken() -> bool:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return isinstance(error, BlockingIOError)
        return False

    try:
        while (busy := taken()) and time.monotonic() < deadline:
            time.sleep(0.02)
        yield not busy
    finally:
        os.close(handle)


def _can_link(stage: Path) -> bool:
    """Windows may let a user make links, but not rename one over another."""
    if sys.platform == "win32":
        return False
    try:
        os.symlink(OLD, stage / CURRENT)
    except OSError:
        return False
    return True


def _switch_links(stage: Path, new: list[str], gone: list[str]) -> None:
    folder, spare = stage.parent, stage / "link"
    for name in (*new, *gone):
        if (folder / name).exists():
            _duplicate((folder / name).resolve(), stage / OLD / name)
        # For a name that only the new set has, this leads nowhere yet.
        os.symlink(f"{STAGE}/{CURRENT}/{name}", spare)
        os.replace(spare, folder / name)
    os.symlink(NEW, spare)
    os.replace(spare, stage / CURRENT)


def _duplicate(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copy2(source, target)


def _rename_each(stage: Path, new: list[str], gone: list[str]) -> None:
    """The old files go first, so that nothing changes if a spreadsheet holds one of them open."""
    folder, done = stage.parent, []
    renames = [(folder / name, stage / OLD / name) for name in (*new, *gone) if os.path.lexists(folder / name)]
    renames += [(stage / NEW / name, folder / name) for name in new]
    (stage / "draft").write_text(json.dumps(gone), encoding="ascii")
    os.replace(stage / "draft", stage / JOURNAL)
    try:
        for source, target in renames:
            os.replace(source, target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            os.replace(target, source)
        (stage / JOURNAL).unlink()
        raise


def _outgoing(stage: Path) -> list[str]:
    """The files that the journal deletes, if there is one."""
    with suppress(OSError, ValueError, TypeError):
        return [name for name in json.loads((stage / JOURNAL).read_bytes()) if name in os.listdir(stage.parent)]
    return []


def _settle(stage: Path) -> None:
    """Ends a switch, from whichever step it has reached, with plain files of one set and no stage."""
    if not stage.is_dir() or stage.is_symlink():
        return
    folder = stage.parent
    if (stage / JOURNAL).exists():
        for name in _outgoing(stage):
            (folder / name).unlink()
        for name in os.listdir(stage / NEW):
            os.replace(stage / NEW / name, folder / name)
        (stage / JOURNAL).unlink()
    for link in [Path(entry) for entry in os.scandir(folder) if entry.is_symlink()]:
        if os.readlink(link) != f"{STAGE}/{CURRENT}/{link.name}":
            continue
        if link.exists():
            os.replace(stage / CURRENT / link.name, link)
        else:
            link.unlink()
    shutil.rmtree(stage)
