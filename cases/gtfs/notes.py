"""What an import or an export has to tell its user."""

from collections.abc import Collection

from cases.model.words import counted, listed


class Notes(list[str]):
    """Sentences, in the order in which they arose."""

    def name(self, remark: str, names: Collection[str], noun: str = "trip") -> None:
        """Adds `remark`, with the count of `names` in place of its {}, and the first of them. None adds nothing."""
        if names:
            self.append(f"{remark.format(counted(len(names), noun))}: {listed(names)}.")
