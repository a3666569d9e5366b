"""A yard, whose tables are known to make sense, and its parking."""

from dataclasses import dataclass

from cases.errors import InputError
from cases.io.output import StrPath
from cases.io.results import write_yard_result
from cases.model.yard import Movement, ParkingTables, Stay, YardTables
from cases.validate.arguments import checked
from cases.validate.rules import yard_problems

__all__ = ["Movement", "Stay", "Yard", "YardResult"]


@dataclass(frozen=True)
class Yard(YardTables):
    """Has `movements`, with any starting `units`, or `stays`. Building one that makes no sense raises `InputError`.

    A starting unit with no track starts wherever the solver likes, on top of the given ones.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        if problems := yard_problems(self):
            raise InputError(problems)


@dataclass(frozen=True)
class YardResult(ParkingTables):
    """The yard's rows with their tracks. `start` places every starting unit; it is needed if any had no track."""

    @checked
    def write(self, path: StrPath) -> None:
        """Writes a folder, or a workbook if `path` ends in .xlsx, by the same rules as `Plan.write`."""
        write_yard_result(self, path)
