"""A feed that is too large is refused by name, and one that is not takes little more memory than its bytes."""

import tracemalloc
import zipfile

import pytest

from cases.errors import InputError
from cases.gtfs.feed import files, journeys
from cases.io.encoding import encodings
from cases.io.sources import open_files
from tests.cases.gtfs.feeds import MONDAY


@pytest.mark.parametrize(
    ("module", "limit", "words"),
    [(files, "MOST_ROWS", ".txt: is past the limit of 1 rows"), (journeys, "MOST_CALLS", "limit of 1 stop times")],
)
def test_a_feed_past_a_limit_names_it(cli, feed, tmp_path, monkeypatch, module, limit, words):
    monkeypatch.setattr(module, limit, 1)
    done = cli("import-gtfs", feed(), "--date", MONDAY, "--out", tmp_path / "case")
    assert done.exit_code == 2 and words in done.stderr


def test_running_out_of_memory_is_no_traceback(cli, feed, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "parse_table", lambda *_: bytes(2**62))
    done = cli("import-gtfs", feed(), "--date", MONDAY, "--out", tmp_path / "case")
    assert done.exit_code == 2 and "memory" in done.stderr


def test_a_large_file_is_held_in_memory_once(tmp_path):
    content = "Łódź,Kraków\n".encode() * 2_000_000
    with zipfile.ZipFile(tmp_path / "feed.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("stops.txt", content)
    tracemalloc.start()
    try:
        with open_files(tmp_path / "feed.zip") as packed:
            assert encodings({"stops": packed.read("stops.txt")}) == {"stops": "utf-8"}
        assert tracemalloc.get_traced_memory()[1] < 1.6 * len(content)
    finally:
        tracemalloc.stop()
    with pytest.raises(InputError, match="row 2000001"):
        encodings({"stops": content + b"\xc5"})
