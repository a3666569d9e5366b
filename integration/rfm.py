"""The Route First Method: branch-and-price on the path model, with each depot's TAP checked at integer points."""

from collections.abc import Iterator

from integration.branch_and_price import BranchAndPrice
from integration.cores import CoreSearch
from integration.part import Part
from integration.separation import DepotSeparator
from milp import Budget
from rsp.flow import FlowModel


class PublishedRouteFirst(Part):
    """Section 4.1 of the paper. Its cut follows from a failed heuristic, so the bound stops at the first cut."""

    def steps(self, budget: Budget) -> Iterator[None]:
        flow = FlowModel(self.network, spare_steps=self.options.parking)
        BranchAndPrice(DepotSeparator(self, flow, budget)).run()
        yield


class RouteFirst(CoreSearch):
    """Asks the exact depot solver before it cuts, and so proves optimality."""

    def search(self, separator: DepotSeparator, gap: float, cutoff: float, light: bool) -> bool:
        return BranchAndPrice(separator).run()
