import pytest

from tests.cases.gtfs.feeds import FEED


@pytest.fixture
def feed(tmp_path):
    """Writes FEED with some files changed, or left out if None."""

    def write(**changed):
        folder = tmp_path / "feed"
        folder.mkdir(exist_ok=True)
        for name, text in (FEED | changed).items():
            if text is not None:
                (folder / f"{name}.txt").write_bytes(text if isinstance(text, bytes) else text.encode())
        return folder

    return write
