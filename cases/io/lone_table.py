"""Reads one table that is named on its own."""

from pathlib import Path

from cases.io.loading import WORKBOOKS, Loader
from cases.io.sources import read_bytes
from cases.io.text import Table
from cases.model import limits
from cases.model.case import FORMAT
from cases.tables.schema import Schema


class LoneTable(Loader):
    """The table of `schema` in a file of any name. In a workbook it is the sheet of its name, or else the first.

    A folder or a zip is searched for it, as a case's is.
    """

    def __init__(self, path: Path, schema: Schema) -> None:
        self._name = schema.name
        super().__init__(path, [schema], FORMAT)

    def _open(self) -> tuple[dict[str, Table], list[str]]:
        suffix = self.path.suffix.lower()
        if self.path.is_dir() or suffix == ".zip":
            return super()._open()
        if suffix in WORKBOOKS and (named := super()._open())[0]:
            return named
        return self._parse({self._name: (str(self.path), read_bytes(self.path, limits.TABLE_BYTES))}), []
