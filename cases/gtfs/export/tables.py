"""Writes a feed again, with some tables changed."""

import csv
import io
import os
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from cases.errors import InputError
from cases.gtfs.feed.files import FILE_BYTES, Feed, Rows
from cases.io.sources import key

Row = dict[str, str]
Change = Callable[[Row], Iterable[Row]]
"""Gives the rows that take one row's place."""

KEYS = (
    *("trip_id", "from_trip_id", "to_trip_id", "record_id", "table_name", "transfer_type", "attribution_id"),
    *("service_id", "prior_notice_service_id", "date", "exception_type", "block_id", "vehicle_id"),
    *("route_id", "stop_id", "arrival_time", "departure_time"),
)
"""The columns that an export looks at. They are found however they are spelt, and written as GTFS spells them."""
_SPELLING = {key(column): column for column in KEYS}


class Draft:
    """A feed and what is to change in it. Tables are named without their .txt."""

    def __init__(self, feed: Feed) -> None:
        self.feed = feed
        self.headers: dict[str, list[str]] = {}
        self._tables: dict[str, str] = {}
        self._changes: dict[str, list[Change]] = defaultdict(list)
        self._added: dict[str, list[Row]] = defaultdict(list)
        self._new_columns: dict[str, list[str]] = defaultdict(list)
        for file in feed.files.names:
            stem, suffix = os.path.splitext(file)
            if suffix.lower() in (".txt", ".csv"):
                self._look_at(file, "_".join(stem.lower().split()))

    def rows(self, table: str) -> Iterator[Row]:
        """A table's rows as they are in the feed. A column that it lacks is blank."""
        header = self.headers.get(table)
        for cells in self._open(table).saved() if header else ():
            yield defaultdict(str, zip(header or (), map(str.strip, cells)))

    def change(self, table: str, change: Change, *new_columns: str) -> None:
        """Puts each of the table's rows through `change`, after any earlier changes."""
        if table in self.headers:
            self._changes[table].append(change)
            self._new_columns[table] += new_columns

    def add(self, table: str, row: Row) -> None:
        """Appends a row, to a new table if need be."""
        self._added[table].append(row)

    def zipped(self) -> bytes:
        """The whole feed. A file that needs no change is copied byte for byte."""
        edited = dict.fromkeys([*self._changes, *self._added])
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            for file in self.feed.files.names:
                if self._tables.get(file) not in edited:
                    archive.writestr(_member(file), self.feed.files.read(file, FILE_BYTES))
            for table in edited:
                with io.TextIOWrapper(archive.open(_member(f"{table}.txt"), "w"), "utf-8", "replace", "") as text:
                    self._write(table, text)
        return content.getvalue()

    def _look_at(self, file: str, table: str) -> None:
        try:
            if self.feed.find(table) != file:
                return
            rows = self._open(table)
        except InputError:
            return  # Not a table, and so only copied.
        self._tables[file] = table
        header = [_SPELLING.get(key(title), title) for title in rows.table.header]
        # A row is a dict, so a title that stands twice must not hide the first.
        self.headers[table] = [
            title if title not in header[:at] else f"{title}_{at}" for at, title in enumerate(header)
        ]
        # One reader must be able to read the copied tables and the written ones alike.
        is_plain = rows.table.separator == "," and rows.encoding.startswith("utf-8") and file == f"{table}.txt"
        if not is_plain and any(title.endswith("_id") for title in header):
            self._changes[table] = []

    def _open(self, table: str) -> Rows:
        return self.feed.table(table, (), (*KEYS, "stop_name", "agency_name", "agency_url", "shape_id"), needed=False)

    def _write(self, table: str, text: io.TextIOWrapper) -> None:
        rows: Iterable[Row] = self.rows(table)
        for change in self._changes.get(table, ()):
            rows = chain.from_iterable(map(change, rows))
        added = self._added.get(table, [])
        header = list(dict.fromkeys(chain(self.headers.get(table, ()), self._new_columns[table], *added)))
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(header)
        writer.writerows([row.get(title, "") for title in header] for row in chain(rows, added))


def _member(name: str) -> zipfile.ZipInfo:
    """With no time of its own, so that the same plan gives the same bytes."""
    member = zipfile.ZipInfo(name)
    member.compress_type, member.external_attr = zipfile.ZIP_DEFLATED, 0o644 << 16
    return member
