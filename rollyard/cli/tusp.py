"""`rollyard tusp`."""

from collections.abc import Iterator
from pathlib import Path

import click

from cases import YardResult, read_yard
from cases.io.replacement import Replacement
from cases.io.results import check_destination
from rollyard.cli.options import (
    PATH,
    Seconds,
    out_option,
    solver_option,
    time_limit_option,
)


@click.command("tusp")
@click.argument("yard", type=PATH)
@out_option
@click.option(
    "--method",
    type=click.Choice(["search", "mip"], case_sensitive=False),
    default="search",
    show_default=True,
    help="Both are exact. mip is the published model, and far slower.",
)
@solver_option("highs", "The engine for the mip method.")
@time_limit_option(about="Stop after this long, with the verdict unknown.")
@click.option(
    "--reason-limit",
    type=Seconds(),
    default=5,
    show_default=True,
    help="The most time spent on finding why an infeasible yard fails.",
)
def command(yard: Path, out: Path, method: str, solver: str, time_limit: float, reason_limit: float) -> None:
    """Give each of a yard's movements a unit and a track, or say why that cannot be done."""
    data = read_yard(yard)
    check_destination(out, ("movements", "start") if data.units else ("movements",))
    from rollyard.shunting import shunt

    result = shunt(data, method, solver=solver, time_limit=time_limit, reason_limit=reason_limit)
    with Replacement(out) as replacement:
        replacement.finish(result.write, complete=result.summary["status"] == "feasible")
    click.echo("\n".join([*_account(result), f"Wrote {out}"]))
    if result.summary["status"] != "feasible":
        raise SystemExit(1)


def _account(result: YardResult) -> Iterator[str]:
    said = result.summary
    took = f"{said['seconds']:.3f} s"
    if said["status"] == "feasible":
        yield f"feasible: {len(result.movements):,} movements parked in {took}"
        before, after = said["tidiness"]["before"], said["tidiness"]["after"]
        yield "Tidied: " + ", ".join(f"{name.replace('_', ' ')} {before[name]} -> {after[name]}" for name in before)
    elif said["status"] == "unknown":
        yield f"unknown: stopped after {took} with neither a parking nor a proof that there is none"
        if said["method"] == "mip":
            yield "The model may be too large for the time or the memory. Try --method search."
    else:
        yield f"infeasible: proved in {took}"
        yield said["reason"]["message"].replace(". The ", ".\nThe ")
        if not said["reason"]["first"]:
            yield "A longer --reason-limit may find the first movement that fails."
        yield from _tracks(said["reason"].get("tracks", []))


def _tracks(tracks: list[dict]) -> Iterator[str]:
    if tracks:
        yield "One way that the tracks can stand just before, from end B; [ ] marks a unit in the way:"
    width = max((len(track["track"]) for track in tracks), default=0)
    for track in tracks:
        units = [f"[{kind}]" if at in track["in_the_way"] else kind for at, kind in enumerate(track["types"], 1)]
        yield f"  {track['track']:>{width}}: {' '.join(units) or 'empty'}  ({track['free_m']:.10g} m free)"
