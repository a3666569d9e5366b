"""Which method plans a case."""

from cases import Case, InputError
from integration.methods.part import Part


def choose_method(case: Case, method: str | None, published: bool) -> tuple[str, type[Part], tuple[str, ...]]:
    """Its name, the class that runs it, and what the user should be told."""
    limited = [unit.name for unit in case.units if unit.km_left is not None]
    if method == "rlm" and limited:
        raise InputError(f"RLM does not follow single units, so it cannot keep the km_left of {limited[0]}. Use RFM.")
    if method != "rfm" and not limited:
        from integration.methods.rlm import PublishedRouteLast, RouteLast

        return "rlm", PublishedRouteLast if published else RouteLast, ()
    from integration.methods.rfm import PublishedRouteFirst, RouteFirst

    notes = () if method else ("Some units have a km_left, so the Route First Method (RFM) plans this case.",)
    if published:
        return "rfm", PublishedRouteFirst, (*notes, "As published, RFM is a heuristic. Its bound is still a proof.")
    return "rfm", RouteFirst, notes
