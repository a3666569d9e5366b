"""The Route Last Method: branch-and-cut on the flow model, with the depots checked in the lazy callback."""

from collections.abc import Iterator

from integration.methods.cores import CoreSearch
from integration.search.part import Part
from integration.search.separation import DepotSeparator
from milp import Budget, solve
from rsp.flow.model import FlowModel


class PublishedRouteLast(Part):
    """Section 4.1 of the paper: the whole model, the shunting MIP at each integer point, and cut (25)."""

    def steps(self, budget: Budget) -> Iterator[None]:
        flow = FlowModel(self.network)
        flow.add_spare_steps()
        branch_and_cut(DepotSeparator(self, flow, budget), self.network.ceiling, light=False)
        yield


class RouteLast(CoreSearch):
    """The engine searches each core of the flow model."""

    on_flows = True

    def search(self, separator: DepotSeparator, cutoff: float, light: bool) -> bool:
        return branch_and_cut(separator, cutoff, light)


def branch_and_cut(separator: DepotSeparator, cutoff: float, light: bool) -> bool:
    """True if the engine reached the gap, or proved that nothing is below the cutoff."""
    options = separator.part.options
    answer = solve(
        separator.flow.model,
        options.solver,
        budget=separator.budget,
        gap=options.gap,
        absolute_gap=separator.part.tolerance(separator.part.bound) / 2,
        cutoff=cutoff,
        separator=separator,
        light=light,
    )
    separator.part.nodes += answer.nodes
    separator.on_bound(answer.bound)
    return answer.status != "stopped"
