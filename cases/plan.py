"""A plan, which can write itself."""

from dataclasses import dataclass

from cases.io.output import StrPath
from cases.io.results import write_plan
from cases.model.plan import Move, PlanTables, Start
from cases.tables.schema import PLAN
from cases.validate.arguments import checked
from cases.validate.ranges import naming_wrong_types

__all__ = ["Move", "Plan", "Start"]


@dataclass(frozen=True)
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
