"""The Route First Method: branch-and-price on the path model, with each depot's TAP checked at integer points."""

from collections.abc import Iterator

from integration.methods.branch_and_price import BranchAndPrice
from integration.methods.cores import CoreSearch
from integration.search.part import Part
from integration.search.separation import DepotSeparator
from milp import Budget, Vector
from rsp.flow.model import FlowModel


class PublishedRouteFirst(Part):
    """Section 4.1 of the paper. Its cut follows from a failed heuristic, so the bound stops at the first cut."""

    def steps(self, budget: Budget) -> Iterator[None]:
        flow = FlowModel(self.network)
        flow.add_spare_steps()
        BranchAndPrice(DepotSeparator(self, flow, budget)).run()
        yield


class RouteFirst(CoreSearch):
    """Asks the exact depot solver before it cuts, and so proves optimality."""

    _tree: BranchAndPrice | None = None
    _held: Vector | None = None

    def separator(self, core: Vector, budget: Budget) -> DepotSeparator:
        """That of the last tree, if it only ran out of its slice of time and its core holds this one."""
        if self._tree and self._tree.paused and self._held is not None and self._held[core].all():
            self._tree.separator.budget = budget
            return self._tree.separator
        self._held = core
        return super().separator(core, budget)

    def search(self, separator: DepotSeparator, cutoff: float, light: bool) -> bool:
        if not self._tree or self._tree.separator is not separator:
            self._tree = BranchAndPrice(separator)
        return self._tree.run()
