"""Replaces several files of a folder as one, so that a kill at any moment leaves all the old ones or all the new ones.

The new files are first written to a hidden folder inside it, the stage. Then each name becomes a link that leads,
through the one link `current`, to its old file; one rename turns `current` to the new files; and the links give way to
those. Any program that opens the files meanwhile finds a whole set.

Where there are no links, as on Windows, the stage gets a journal and the files are renamed one by one. After a kill in
those milliseconds only our own readers find a whole set, by `files_in`. Either way, the next write tidies up.

A name may lie one folder down, as `plan/trains.csv` does.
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
    for stage, within in _stages_over(folder):
        for above, name in map(os.path.split, _outgoing(stage)):
            if above == within:
                found.pop(name, None)
        if (stage / JOURNAL).exists():
            found |= {path.name: path for path in (stage / NEW / within).iterdir() if path.is_file()}
        found = {name: path for name, path in found.items() if path.exists()}
    return found


def files_under(folder: Path) -> dict[str, Path]:
    """As `files_in`, with the files one folder down."""
    found = files_in(folder)
    for name in _subfolders(folder):
        with suppress(PermissionError):
            found |= {f"{name}/{inner}": path for inner, path in files_in(folder / name).items()}
    return found


def _subfolders(folder: Path) -> list[str]:
    return (
        [entry.name for entry in os.scandir(folder) if entry.is_dir() and entry.name != STAGE]
        if folder.is_dir()
        else []
    )


def _stages_over(folder: Path) -> Iterator[tuple[Path, str]]:
    """The stages that hold files of this folder, each with the folder's name in it."""
    if (folder / STAGE).is_dir():
        yield folder / STAGE, ""
    above, name = os.path.split(os.path.abspath(folder))
    if os.path.isdir(Path(above, STAGE, NEW, name)):
        yield Path(above, STAGE), name


def _names(folder: Path, stage: Path) -> list[str]:
    """All that lies in the folder, or in those of its subfolders that the stage has too."""
    inner = [name for name in _subfolders(stage / NEW) if (folder / name).is_dir()]
    return [*os.listdir(folder), *(f"{name}/{each}" for name in inner for each in os.listdir(folder / name))]


def _staged(stage: Path) -> list[str]:
    return sorted(name for name in _names(stage / NEW, stage) if (stage / NEW / name).is_file())


def _link_for(name: str) -> str:
    return "../" * name.count("/") + f"{STAGE}/{CURRENT}/{name}"


@contextmanager
def switching(folder: Path, remove: Collection[str]) -> Iterator[Path]:
    """Gives a folder for the new files. When the block ends they replace those of `folder`, and `remove` is deleted."""
    for above, within in _stages_over(folder):
        if within:
            with locked(above.parent, LOCK_SECONDS):
                _settle(above)
    stage = folder / STAGE
    with locked(folder, LOCK_SECONDS):
        _settle(stage)
        try:
            (stage / NEW).mkdir(parents=True)
            (stage / OLD).mkdir()
            yield stage / NEW
            new, inner = _staged(stage), _subfolders(stage / NEW)
            for name in inner:
                (stage / OLD / name).mkdir()
                (folder / name).mkdir(exist_ok=True)
                _settle(folder / name / STAGE)
            gone = [name for name in remove if name not in new and os.path.lexists(folder / name)]
            # From a subfolder that really lies elsewhere, a link would not lead back to the stage.
            by_links = not any((folder / name).is_symlink() for name in inner) and _can_link(stage)
            (_switch_links if by_links else _rename_each)(stage, new, gone)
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
        os.symlink(_link_for(name), spare)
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
        return [name for name in json.loads((stage / JOURNAL).read_bytes()) if name in _names(stage.parent, stage)]
    return []


def _settle(stage: Path) -> None:
    """Ends a switch, from whichever step it has reached, with plain files of one set and no stage."""
    if not stage.is_dir() or stage.is_symlink():
        return
    folder = stage.parent
    if (stage / JOURNAL).exists():
        for name in _outgoing(stage):
            (folder / name).unlink()
        for name in _staged(stage):
            os.replace(stage / NEW / name, folder / name)
        (stage / JOURNAL).unlink()
    for name in _names(folder, stage):
        link = folder / name
        if not link.is_symlink() or os.readlink(link) != _link_for(name):
            continue
        if link.exists():
            os.replace(stage / CURRENT / name, link)
        else:
            link.unlink()
    shutil.rmtree(stage)
