"""Column generation with nothing that sections 4.2.2 to 4.2.4 do not state, so that their findings can be repeated."""

from collections.abc import Collection, Sequence

from milp import Budget, Vector
from tap.exact.labelling import Dominance, Label, Layers, Stack
from tap.exact.master import EPSILON, Master, Sets
from tap.problem import Stay


class PlainMaster(Master):
    """(28) is an equation, each round adds a track's one best column, and every node is priced to its end."""

    published = True

    def _price(self, duals: Vector, forced: Sets, usable: Sets, budget: Budget, at_root: bool) -> int:
        found = []
        for t, room in enumerate(self.problem.tracks):
            if budget.spent:
                break
            layers = [s for s in self.problem.order if s in usable[t]]
            graph = PlainGraph([self.problem.stays[s] for s in layers])
            costs = (self.objective.prices[t] - duals[layers]).tolist()
            required = {layer for layer, s in enumerate(layers) if s in forced[t]}
            best = graph.shortest_path(room, costs, budget, self.dominance, required)
            if best and best.cost < duals[self.count + t] - EPSILON:
                found.append((t, frozenset(layers[layer] for layer in best.parked)))
        return self._add(found)


class PlainGraph(Layers):
    """Figure 3: two nodes for each stay. Only dominance, among the labels of one node, ever discards a path."""

    def shortest_path(
        self, room: float, costs: Sequence[float], budget: Budget, dominates: Dominance, required: Collection[int] = ()
    ) -> Label | None:
        """The cheapest path found that parks the stays of the `required` layers. None if there is none, or no time."""
        labels = [self.source(room)]
        for layer, stay in enumerate(self.stays):
            labels = [_at_layer(label, layer) for label in labels]
            parked = [self._park(label, layer, costs[layer]) for label in labels if _admits(label, layer, stay)]
            passed = [] if layer in required else labels
            labels = [label for node in (parked, passed) for label in _undominated(node, layer, dominates, budget)]
            if budget.spent:
                return None
        return min(labels, key=lambda label: label.cost, default=None)

    def _park(self, label: Label, layer: int, cost: float) -> Label:
        room = label.stack.room - self.stays[layer].length
        stack = Stack(self.gone[layer], self.departures[layer], room, 0.0, label.stack)
        return Label(label.cost + cost, stack, label.blocking | self.blocking[layer], (*label.parked, layer))


def _at_layer(label: Label, layer: int) -> Label:
    """The label without the units that have left when this layer's stay arrives."""
    stack = label.stack
    while stack.gone <= layer:
        stack = stack.below
    return label if stack is label.stack else label._replace(stack=stack)


def _admits(label: Label, layer: int, stay: Stay) -> bool:
    return label.stack.room >= stay.length and not label.blocking >> layer & 1


def _undominated(labels: list[Label], layer: int, dominates: Dominance, budget: Budget) -> list[Label]:
    kept: list[Label] = []
    # Of equally cheap labels, the one with the most room comes first, as it is the one that can dominate.
    for label in sorted(labels, key=lambda label: (label.cost, -label.stack.room)):
        for cheaper in kept:
            if dominates(cheaper, label, layer + 1):
                break
        else:
            kept.append(label)
            if not len(kept) % 64 and budget.spent:
                break
    return kept
