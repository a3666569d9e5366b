"""`rollyard tap`."""

from pathlib import Path
from typing import Any

import click

from cases import YardResult, read_yard
from cases.io.replacement import Replacement
from cases.io.results import check_destination
from cases.model.words import listed
from rollyard.cli.options import PATH, out_option, solver_option, time_limit_option

METHODS = ("fast", "bac1", "bac2", "bap", "fel")
MOST_NAMED = 20


@click.command("tap")
@click.argument("yard", type=PATH)
@out_option
@click.option(
    "--method",
    type=click.Choice(METHODS, case_sensitive=False),
    default="fast",
    show_default=True,
    help="The others are the published methods. All but fel are exact.",
)
@solver_option(None, "The engine for a MIP.  [default: highs for bac1, otherwise scip]")
@click.option("--published", is_flag=True, help="The method and the swaps as the paper states them, with no additions.")
@click.option("--swap", is_flag=True, help="Let units of one type exchange departures, so that more can be parked.")
@click.option("--swap-iterations", type=click.IntRange(0), help="Most rounds of --swap.  [default: 30]")
@click.option("--rematch", is_flag=True, help="Like --swap, but exact and slower: changes the fewest departures.")
@time_limit_option()
def command(yard: Path, out: Path, method: str, swap: bool, swap_iterations: int | None, **options: Any) -> None:
    """Put a yard's stays on dead-end tracks, leaving out as few as possible, at the least cost."""
    if swap_iterations is not None and not swap:
        raise click.UsageError("--swap-iterations needs --swap.")
    data = read_yard(yard)
    check_destination(out, ("stays",))
    from rollyard.assignment import ITERATIONS, assign_tracks

    rounds = ITERATIONS if swap_iterations is None else swap_iterations
    result = assign_tracks(data, method, swap=swap, swap_iterations=rounds, **options)
    with Replacement(out) as replacement:
        replacement.finish(result.write, complete=result.summary["status"] not in ("time_limit", "interrupted"))
    for note in result.summary["notes"]:
        click.echo(f"Note: {note}", err=True)
    click.echo("\n".join([*_account(result), f"Wrote {out}"]))


def _account(result: YardResult) -> list[str]:
    said, count = result.summary, len(result.stays)
    lines = [f"{said['status']}: {count - said['unparked']:,} of {count:,} stays parked in {said['seconds']:.2f} s"]
    if left := [stay.unit for stay in result.stays if stay.track is None]:
        lines.append(f"Unparked: {listed(left, MOST_NAMED)}")
    if said["bound"] < said["unparked"]:
        least = f"at least {said['bound']:,} must be left out" if said["bound"] else "there may be a way to park all"
        lines.append(f"Not proved best: {least}")
    if "cost" in said:
        lines.append(f"Cost of the tracks: {said['cost']:,.2f}")
        if said["status"] != "optimal" and said["cost_bound"] < said["cost"]:
            lines.append(f"Not proved best: to park as many costs at least {said['cost_bound']:,.2f}")
    if said["swaps"]:
        lines.append(f"Swaps: {said['swaps']:,}, which change {said['changed_departures']:,} departures")
    if 0 < said.get("changed_departures_bound", 0) < said["changed_departures"]:
        lines.append(f"Not proved best: at least {said['changed_departures_bound']:,} departures must change")
    return lines
