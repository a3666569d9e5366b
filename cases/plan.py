"""A plan, which can write and show itself."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from cases.io.output import StrPath
from cases.io.results import write_plan
from cases.model.plan import Move, PlanTables, Start
from cases.tables.schema import PLAN
from cases.validate.arguments import checked
from cases.validate.ranges import naming_wrong_types
from cases.views.facts import facts_html, plan_counts, plan_facts
from cases.views.frames import plan_frame
from cases.views.sketch import duties_html

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["Move", "Plan", "Start"]


@dataclass(frozen=True, repr=False)
class Plan(PlanTables):
    """`trains` gives each trip's units, front first; none cancels it. `moves` are in time order.

    `next` gives the trip that each chosen turn leads to. It may also repeat a given `next` or a transfer.
    `itineraries` and `rotations` follow from the rest, and the checker does not look at them.
    """

    @checked
    def write(self, path: StrPath) -> None:
        """Writes a folder, or a workbook if `path` ends in .xlsx, whole or not at all.

        An earlier result there is replaced. If a file of anyone else's is in the way, that is an `InputError`.
        """
        with naming_wrong_types(self, PLAN):
            write_plan(self, path)

    def to_frame(self, table: str = "trains") -> "DataFrame":
        """A pandas DataFrame of "trains", "duties", "shunting", "costs", or another table of the plan's files."""
        return plan_frame(self, table)

    def __repr__(self) -> str:
        return f"<Plan: {plan_counts(self)}>"

    def _repr_html_(self) -> str:
        return facts_html("Plan", plan_facts(self)) + duties_html(self.itineraries)
