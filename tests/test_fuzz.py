import pytest

from tests.fuzz import TARGETS, fuzz


@pytest.mark.parametrize("name", TARGETS)
def test_mangled_files_end_in_a_result_or_an_error_that_names_a_place(name, tmp_path):
    if name == "realtime":
        pytest.importorskip("google.transit.gtfs_realtime_pb2")
    statuses = fuzz(name, tmp_path, rounds=50)
    assert statuses.total() < 10 or 0 < statuses[2] < statuses.total()
