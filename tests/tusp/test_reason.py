import pytest

from milp import Budget
from tests.tusp.brute import after, is_valid, moves, random_depot, shortest_failing
from tusp.depot import Depot, DepotTrack
from tusp.diagnose.obstacle import find_obstacle
from tusp.search.verdict import search


@pytest.mark.parametrize(
    ("tracks", "sequence", "cause"),
    [
        ([DepotTrack(200)], "+0 -1", "no unit"),
        ([DepotTrack(200)], "+0 +1 -0", "order"),
        ([DepotTrack(200)], "+1 +1 +0 +0", "room"),
        ([DepotTrack(70), DepotTrack(70)], "+1", "room"),
        ([DepotTrack(80, start=(0,)), DepotTrack(80, start=(0,))], "+1", "room"),
        ([DepotTrack(120, start=(0, 1)), DepotTrack(80, start=(0, 0))], "-0 -1 -0", None),
        ([DepotTrack(160, start=(0, 1)), DepotTrack(40, start=(0,))], "-0 +1", "order"),
        ([DepotTrack(30, start=(0,))], "", "room"),
    ],
)
def test_the_cause_is_room_only_if_no_order_would_help(tracks, sequence, cause):
    depot = Depot((40, 80), tuple(tracks), moves(sequence))
    assert search(depot, Budget(), cause=True).cause == cause


def test_without_the_units_in_the_way_the_move_can_be_made():
    shown = 0
    for depot in map(random_depot, range(500)):
        if failing := shortest_failing(depot):
            obstacle = find_obstacle(depot, failing, Budget())
            assert is_valid(depot.prefix(failing - 1), obstacle.parking)
            cleared = tuple(
                tuple(kind for position, kind in enumerate(units) if (track, position) not in obstacle.in_the_way)
                for track, units in enumerate(obstacle.contents)
            )
            for track, _ in obstacle.in_the_way[:1]:
                assert any(after(depot, cleared, depot.moves[failing - 1], track, end) for end in "AB")
                shown += 1
    assert shown > 50
