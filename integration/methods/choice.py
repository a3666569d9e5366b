"""Which method plans a case."""

from cases import Case, InputError
from integration.search.part import Part
from rsp.network.limits import has_limits


def choose_method(case: Case, method: str | None, published: bool) -> tuple[str, type[Part], tuple[str, ...]]:
    """Its name, the class that runs it, and what the user should be told."""
    limited = [unit.name for unit in case.units if unit.km_left is not None]
    if method == "rlm" and limited:
        raise InputError(f"RLM does not follow single units, so it cannot keep the km_left of {limited[0]}. Use RFM.")
    # Itineraries are what keeps a unit's own limits. They are no help with rotations, which span several units.
    if method == "rlm" or (method is None and (case.settings.repeat_h or not has_limits(case))):
        from integration.methods.rlm import PublishedRouteLast, RouteLast

        return "rlm", PublishedRouteLast if published else RouteLast, ()
    from integration.methods.rfm import PublishedRouteFirst, RouteFirst

    why = "Some units have a km_left" if limited else "Some units are due for maintenance"
    notes = () if method else (f"{why}, so the Route First Method (RFM) plans this case.",)
    if published:
        return "rfm", PublishedRouteFirst, (*notes, "As published, RFM is a heuristic. Its bound is still a proof.")
    return "rfm", RouteFirst, notes
