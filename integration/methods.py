"""Which method plans a case."""

from cases import Case, InputError
from integration.part import Part
from integration.rlm import PublishedRouteLast, RouteLast


def choose_method(case: Case, method: str | None, published: bool) -> tuple[str, type[Part], tuple[str, ...]]:
    """Its name, the class that runs it, and what the user should be told."""
    if method == "rfm" or any(unit.km_left is not None for unit in case.units):
        raise InputError("The Route First Method and km_left are not built yet.")
    return "rlm", PublishedRouteLast if published else RouteLast, ()
