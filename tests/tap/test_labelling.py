import random
from itertools import combinations

import pytest

from milp import Budget
from tap import Stay
from tap.exact.labelling import Graph, freling_dominance
from tests.tap.brute import fits, random_problem

# Figure 4, in minutes. The paper has B arrive before C within the same minute, and gives E no length.
FIGURE_4 = {
    "A": (100, 480, 960, -2),
    "B": (100, 540, 720, -2),
    "C": (110, 541, 780, -1),
    "D": (100, 600, 780, -2),
    "E": (100, 630, 1080, 10),
    "F": (150, 840, 1020, -10),
}


def cheapest(table, room, **options):
    graph = Graph([Stay(name, *row[:3]) for name, row in table.items()], [row[3] for row in table.values()])
    best = graph.paths(room, 0, Budget(), **options)[0]
    return "".join(list(table)[k] for k in best.parked), best.cost


def test_figure_4_corrected_dominance_finds_c_d_f():
    assert cheapest(FIGURE_4, 230) == ("CDF", -13)


def test_figure_4_freling_misses_it():
    assert cheapest(FIGURE_4, 230, dominates=freling_dominance)[1] == -12


def test_a_cheaper_path_with_more_room_does_not_dominate_if_it_is_in_the_way():
    table = {"A": (10, 0, 5, -2), "B": (50, 1, 20, -1), "C": (10, 2, 10, -10)}
    assert cheapest(table, 100) == ("BC", -11)


@pytest.mark.parametrize("block", range(4))
def test_pricing_matches_brute_force(block):
    for seed in range(100 * block, 100 * block + 100):
        problem, chance = random_problem(seed, 9), random.Random(seed)
        stays, room = [problem.stays[s] for s in problem.order], problem.tracks[0]
        costs = [chance.randint(-9, 2) for _ in stays]
        subsets = (c for size in range(len(stays) + 1) for c in combinations(range(len(stays)), size))
        least = min(sum(costs[k] for k in c) for c in subsets if fits([stays[k] for k in c], room))
        graph = Graph(stays, costs)
        for below in 1, least + 0.5:
            best = graph.paths(room, below, Budget())[0]
            assert best.cost == least == sum(costs[k] for k in best.parked), seed
            assert fits([stays[k] for k in best.parked], room), seed
        assert not graph.paths(room, least, Budget()), seed
