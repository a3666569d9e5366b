from milp import Budget
from tests.tusp.brute import is_valid, moves, random_depot
from tusp.depot import Depot, DepotTrack, Parking
from tusp.search.verdict import search
from tusp.tidy.parking import tidy, untidiness

DEPOT = Depot((40, 80, 99), (DepotTrack(160),) * 4, moves("+0 +0 +1 +1 -1 -1 -0 -0"))
TRAINS = [(0, 1), (2, 3), (4, 5), (6, 7)]
SCATTERED = Parking(((),) * 4, tuple((track, "A") for track in (0, 1, 0, 2, 0, 2, 0, 1)))


def test_scattered_trains_are_gathered():
    tidied = tidy(DEPOT, SCATTERED, TRAINS, Budget())
    assert is_valid(DEPOT, tidied)
    assert (untidiness(DEPOT, SCATTERED, TRAINS), untidiness(DEPOT, tidied, TRAINS)) == ((4, 1, 3), (0, 0, 2))


def test_with_no_time_the_parking_stays():
    assert tidy(DEPOT, SCATTERED, TRAINS, Budget(0)) == SCATTERED


def test_a_tidied_parking_is_valid_and_no_worse_on_any_count():
    improved = 0
    for depot in map(random_depot, range(600)):
        if parking := search(depot, Budget()).parking:
            trains = [
                (n, n + 1) for n in range(0, len(depot.moves) - 1, 2) if depot.moves[n].out == depot.moves[n + 1].out
            ]
            tidied = tidy(depot, parking, trains, Budget())
            before, after = untidiness(depot, parking, trains), untidiness(depot, tidied, trains)
            assert is_valid(depot, tidied), depot
            assert all(new <= old for new, old in zip(after, before)), depot
            improved += after != before
    assert improved > 50


def test_a_train_that_leaves_by_end_b_takes_its_last_unit_along():
    depot = Depot((40, 80), (DepotTrack(120, True, (0, 1)),), moves("-0 -1"))
    tidied = tidy(depot, Parking(((0, 1),), ((0, "B"), (0, "A"))), [(0, 1)], Budget())
    assert tidied.places == ((0, "B"), (0, "B"))
