"""The files of a folder or a zip, found whatever their case and read within a size limit."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

from cases.errors import InputError, Problem
from cases.io.output import StrPath
from cases.io.switching import files_in
from cases.model import limits

if TYPE_CHECKING:
    from zipfile import ZipFile


def key(name: str) -> str:
    """What is left of a name when case, padding and punctuation are ignored: `Length (m)` and `length_m` agree."""
    return "".join(filter(str.isalnum, name.casefold()))


class Files:
    """The files of a folder. `names` holds them as they are spelt there."""

    def __init__(self, path: Path, names: list[str]) -> None:
        self.path = path
        self.names = sorted(name for name in names if not name.startswith((".", "~$")))

    def find(self, name: str) -> str | None:
        """The file that is `name` apart from case and padding, if there is one."""
        found = [each for each in self.names if _file_key(each) == _file_key(name)]
        if len(found) > 1:
            raise InputError(Problem(f"{' and '.join(found)} are both {name}; keep one", str(self.path)))
        return found[0] if found else None

    def label(self, name: str) -> str:
        """How messages name one of the files."""
        return str(self.path / name)

    def read(self, name: str, limit: int = limits.ZIP_UNPACKED_BYTES) -> bytes:
        """The content of one of `names`. A file of more than `limit` bytes is refused unread."""
        return read_bytes(self.path / name, limit)


class Folder(Files):
    """The files of a real folder; none if it is not there."""

    def __init__(self, path: Path) -> None:
        self._paths = files_in(path)
        super().__init__(path, list(self._paths))

    def read(self, name: str, limit: int = limits.ZIP_UNPACKED_BYTES) -> bytes:
        return read_bytes(self._paths[name], limit)


class _Zipped(Files):
    def __init__(self, path: Path, archive: "ZipFile", marker: str | None) -> None:
        members = {PurePosixPath(info.filename.replace("\\", "/")): info for info in archive.infolist()}
        paths = [
            each
            for each, info in members.items()
            if not info.is_dir() and "__MACOSX" not in each.parts and not each.name.startswith(".")
        ]
        marked = [each for each in paths if marker and _file_key(each.name) == _file_key(marker)] or paths
        depth = min((len(each.parts) for each in marked), default=0)
        folders = sorted({each.parent for each in marked if len(each.parts) == depth}) or [PurePosixPath()]
        if len(folders) > 1:
            listed = ", ".join(map(str, folders[:5]))
            raise InputError(Problem(f"holds several folders ({listed}); unpack it and name one", str(path)))
        self._archive = archive
        self._members = {each.name: members[each] for each in paths if each.parent == folders[0]}
        super().__init__(Path(f"{path}/{folders[0]}"), list(self._members))

    def read(self, name: str, limit: int = limits.ZIP_UNPACKED_BYTES) -> bytes:
        member = self._members[name]
        _require_size(self.label(name), member.file_size, limit)
        return unpack(self._archive, member.filename, self.label(name))


@contextmanager
def open_files(
    path: StrPath, marker: str | None = None, unpacked_limit: int = limits.ZIP_UNPACKED_BYTES
) -> Iterator[Files]:
    """Opens a folder or a zip. In a zip, the files are those beside the one named `marker`, however deep it lies."""
    path = Path(path)
    if path.is_dir():
        yield Folder(path)
        return
    _require_file(path)
    with open_zip(path, str(path), unpacked_limit) as archive:
        yield _Zipped(path, archive, marker)


@contextmanager
def open_inner(files: Files, name: str, marker: str | None, limit: int) -> Iterator[Files]:
    """Opens a zip of at most `limit` bytes that is one of `files`, as `open_files` would."""
    with open_zip(files.read(name, limit), files.label(name), limits.ZIP_UNPACKED_BYTES) as archive:
        yield _Zipped(Path(files.label(name)), archive, marker)


def open_zip(source: Path | bytes, label: str, unpacked_limit: int) -> "ZipFile":
    """A zip that is known to unpack to no more than the limit."""
    import zipfile

    try:
        archive = zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source)
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise InputError(Problem(f"cannot be opened as a zip: {error}", label)) from None
    members = archive.infolist()
    size = sum(member.file_size for member in members)
    if len(members) > limits.ZIP_ENTRIES:
        fault = f"holds {len(members):,} files; the limit is {limits.ZIP_ENTRIES:,}"
    elif size > unpacked_limit:
        fault = (
            f"unpacks to {size / limits.MB:,.1f} MB; the limit on unpacked size is {unpacked_limit / limits.MB:,g} MB"
        )
    else:
        return archive
    archive.close()
    raise InputError(Problem(fault, label))


def unpack(archive: "ZipFile", name: str, label: str) -> bytes:
    """One member of a zip, never more of it than its stated size."""
    import zipfile

    member = archive.getinfo(name)
    # The other methods unpack a block without a bound on its size.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(Problem("is packed by an unusual method; unpack the zip and name the folder", label))
    try:
        # In pieces, since one call needs twice the memory.
        with archive.open(member) as stream, io.BytesIO() as content:
            while piece := stream.read(limits.MB):
                content.write(piece)
            return content.getvalue()
    except MemoryError:
        raise
    except Exception as error:  # zipfile, zlib and the decrypter each raise their own
        raise InputError(Problem(f"cannot be unpacked: {error}", label)) from None


def read_bytes(path: Path, limit: int) -> bytes:
    """A file's content. One of more than `limit` bytes is refused unread."""
    _require_file(path)
    try:
        _require_size(str(path), path.stat().st_size, limit)
        return path.read_bytes()
    except OSError as error:
        raise InputError(Problem(f"cannot be read: {error.strerror}", str(path))) from None


def _file_key(name: str) -> tuple[str, str]:
    stem, suffix = os.path.splitext(name)
    return key(stem), key(suffix)


def _require_file(path: Path) -> None:
    if not path.is_file():
        raise InputError(Problem("is not an ordinary file" if path.exists() else "no such file or folder", str(path)))


def _require_size(label: str, size: int, limit: int) -> None:
    if size > limit:
        fault = f"is {size / limits.MB:,.1f} MB; the limit on file size is {limit / limits.MB:,g} MB"
        raise InputError(Problem(fault, label))
