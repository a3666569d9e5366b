"""Rows that follow a depot's stacks through its opening: the moves out before the first move in.

A no-good cut forbids one timing of one failing sequence, and an opening has thousands of each. So they are forbidden
all at once by a decision diagram. It has a layer for each moment. A node is the set of ways in which the tracks can
have been dug so far, and an arc is the block that the moment moves. A block that none of those ways can give has no
arc. An arc after which nothing can fail, such as any move in, leaves the diagram. One unit of flow runs from the root,
and the arcs of a moment and block carry at most that block's share of the moment.

Valid because the opening of a parkable plan is a path: the way in which it really digs is in each node's set. Where a
layer is too wide its sets are united, which only adds paths.
"""

from collections import defaultdict

import numpy as np

from integration.depots.check import DepotCheck
from milp import Budget, Model
from rsp.flow.inventory import Inventory
from tusp.search.digging import MOST_WAYS, Digging, digging_of

WIDEST_LAYER = 200
# A larger diagram slows the relaxation by more than it spares in cuts.
MOST_ARCS = 3000
MOST_BITS = 400_000_000
LEAVES = -1

# For each node, the node of the next layer that each possible block leads to.
Layer = list[dict[int, int]]
# The types taken out so far, and the set of ways.
Node = tuple[tuple[int, ...], int]


def has_opening(check: DepotCheck, inventory: Inventory) -> bool:
    """Whether all its starting units have given places, on few enough tracks to follow."""
    return not check.depot.loose and not inventory.most_spares.any() and Digging.ways(check.tracks) <= MOST_WAYS


def add_opening(model: Model, check: DepotCheck, inventory: Inventory, moments: int, budget: Budget) -> None:
    """Follows the first `moments` moments, or as many as time and memory allow."""
    traffic = inventory.traffic
    whole = _layers(check, [traffic.offered(moment) for moment in range(moments)], budget)
    layers = _reduced(whole)
    while sum(len(node) for layer in layers for node in layer) > MOST_ARCS:
        whole = whole[: len(whole) * 3 // 4]
        layers = _reduced(whole)
    entering: dict[int, list[int]] = {0: [model.add_column(lower=1, integer=False)]}
    for moment, layer in enumerate(layers):
        by_block, entering_next = defaultdict(list), defaultdict(list)
        for node, arcs in enumerate(layer):
            columns = [model.add_column(integer=False) for _ in arcs]
            model.add_row(entering[node] + columns, [1] * len(entering[node]) + [-1] * len(columns), 0, 0)
            for column, (block, head) in zip(columns, arcs.items()):
                by_block[block].append(column)
                entering_next[head].append(column)
        here = slice(traffic.edge[moment], traffic.edge[moment + 1])
        for block, columns in by_block.items():
            changes = traffic.change[here][traffic.block[here] == block] if block else traffic.change[here]
            values = [1] * len(columns) + [-1 if block else 1] * len(changes)
            model.add_row(np.r_[columns, changes], values, upper=0 if block else 1)
        entering = entering_next


def _layers(check: DepotCheck, offered: list[set[int]], budget: Budget) -> list[tuple[Layer, int]]:
    """Each layer, with the number of blocks that its moment offers."""
    network, layers = check.network, []
    digging, whole = digging_of(check.tracks, len(network.graph.lengths)), network.case.settings.whole_trains
    assert digging
    nodes: list[Node] = [((), 1)]
    for moment, blocks in zip(check.depot.moments, offered):
        if budget.spent or len(nodes) * len(blocks) * Digging.ways(check.tracks) > MOST_BITS:
            break
        heads: dict[tuple[int, int], Node] = {}
        for node, (taken, ways) in enumerate(nodes):
            for block in sorted(blocks if moment.out else blocks & {0}):
                units, reached = network.compositions.all[block], ways
                for group in [units] if whole and units else zip(units):
                    reached = digging.after(reached, group)
                if reached:
                    heads[node, block] = (tuple(sorted(taken + units)), reached)
        layer = [{} if moment.out else dict.fromkeys(sorted(blocks - {0}), LEAVES) for _ in nodes]
        nodes, numbers = _numbered(list(heads.values()))
        for (node, block), head in zip(heads, numbers):
            layer[node][block] = head
        layers.append((layer, len(blocks)))
    return layers


def _numbered(heads: list[Node]) -> tuple[list[Node], list[int]]:
    """The distinct nodes, and each head's number. If they are too many, those that took the same units become one."""
    number: dict[Node, int] = {}
    numbers = [number.setdefault(head, len(number)) for head in heads]
    if len(number) <= WIDEST_LAYER:
        return list(number), numbers
    united: dict[tuple[int, ...], int] = defaultdict(int)
    for taken, ways in number:
        united[taken] |= ways
    place = {taken: n for n, taken in enumerate(united)}
    return list(united.items()), [place[taken] for taken, _ in heads]


def _reduced(layers: list[tuple[Layer, int]]) -> list[Layer]:
    """From the last layer back: joins nodes with the same arcs, and drops those from which nothing can fail."""
    reduced: list[Layer] = []
    renamed: dict[int, int] = {}
    for layer, blocks in reversed(layers):
        distinct: dict[tuple[tuple[int, int], ...], int] = {}
        arcs = [tuple((block, renamed.get(head, LEAVES)) for block, head in node.items()) for node in layer]
        renamed = {
            node: distinct.setdefault(own, len(distinct))
            for node, own in enumerate(arcs)
            if len(own) < blocks or any(head != LEAVES for _, head in own)
        }
        reduced.append([dict(own) for own in distinct])
    return reduced[::-1]
