"""Keeps a search to the places that the caller prefers."""

from tusp.depot import Preferences
from tusp.search.stacks import Stacks, Train
from tusp.search.state import Option, charged

STRAYING = 200.0


class Habits:
    """Charges for each move that is made elsewhere."""

    def __init__(self, stacks: Stacks, trains: list[Train], prefer: Preferences) -> None:
        self.prefer = prefer

    def charge(self, options: list[Option], move: int) -> list[Option]:
        """The options with their charges."""
        wanted = self.prefer[move]
        if wanted is None:
            return options
        return [option if (option[1], option[2].end) == wanted else charged(option, STRAYING) for option in options]
