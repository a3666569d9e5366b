"""The default method: annealing for chains, column generation for the bound, and dives for the matching."""

import numpy as np
from threadpoolctl import threadpool_limits

from rsum.compiled import LARGE
from rsum.matching.chains.branch_and_price import Tree, branch_and_price
from rsum.matching.chains.dive import Diver
from rsum.matching.chains.master import Chains
from rsum.matching.chains.pricing import Pricer
from rsum.matching.default.annealing import anneal
from rsum.matching.model.search import Search
from rsum.matching.pairs.greedy import greedy


def combined(search: Search) -> None:
    """After the first dive, more dives and branch-and-price take turns until the gap is closed."""
    if _is_small(search):
        return branch_and_price(search)
    # BLAS threads gain nothing on blocks of this size, and lose much on a busy machine.
    with threadpool_limits(1):
        diver, tree = _first_dive(search), None
        while diver and not search.over:
            started = search.budget.elapsed
            for _ in range(10):
                diver.dive_again()
            # Only the tree can raise the bound. It has a turn between dives, and the smaller the site the longer.
            share = 100 / len(search.problem.departures)
            tree = tree or Tree(search, diver.pricer, diver.root.duals)
            tree.grow(search.budget.within(share * (search.budget.elapsed - started)))


def column_generation(search: Search) -> None:
    """A matching from the root's columns, with no tree, as Haahr and Bull's matheuristic begins with."""
    if not _is_small(search):
        with threadpool_limits(1):
            _first_dive(search)
        return
    search.offer(greedy(search.problem))
    if not search.over:
        tree = Tree(search, Pricer(Chains(search.problem), search.budget))
        tree.grow(search.budget, nodes=1)
        if not search.over:
            tree.solve_restricted(search.budget)


def _is_small(search: Search) -> bool:
    return len(search.problem.departures) < LARGE or not search.problem.trains


def _first_dive(search: Search) -> Diver | None:
    """Anneals for the first columns, solves the root, and dives. None if the search is over before the root."""
    search.offer(greedy(search.problem))
    if search.over:
        return None
    random, chains = np.random.default_rng(search.seed), Chains(search.problem)
    for pairs in anneal(search, random):
        chains.add_matching(pairs)
    if search.over:
        return None
    diver = Diver(search, Pricer(chains, search.budget), random)
    diver.dive([], diver.root)
    return diver
