"""`rollyard generate case`."""

from pathlib import Path
from typing import Any

import click

from cases import write_case
from cases.generate.suburban import KM_BETWEEN, LENGTHS, WEEK, suburban_case
from cases.model.words import counted
from rollyard.cli.options import Lengths, force_option, out_option


@click.command("case", context_settings={"show_default": True})
@out_option
@force_option
@click.option("--seed", default=0, help="The same seed and options give the same case.")
@click.option("--lines", default=6, help="Each has about 175 trips on a weekday.")
@click.option("--days", default=1, help="Days in a row.")
@click.option(
    "--first-day", type=click.Choice(WEEK, case_sensitive=False), default="mon", help="Weekends have no rush hours."
)
@click.option("--connected", is_flag=True, help="Join all lines into one network that shares units.")
@click.option("--unit-types", type=click.IntRange(1, len(LENGTHS)), help="How many types of unit.  [default: 2]")
@click.option("--lengths", type=Lengths(), help="Your own unit lengths, one a type: 84,42.")
@click.option("--max-units", default=2, help="Most units in a train. Loads and the fleet grow with it.")
@click.option("--tightness", default=0.9, help="Share of a depot's track that is full at night, up to 1.")
@click.option(
    "--starts",
    type=click.Choice(["tactical", "given"]),
    default="tactical",
    help="Let the solver place the units in their depots, or give them random places.",
)
@click.option(
    "--pricing",
    type=click.Choice(["plain", "peak"]),
    default="plain",
    help="With peak, trains grow and shrink with the load and nearly the whole fleet runs.",
)
@click.option(
    "--yards",
    type=click.Choice(["termini", "away"]),
    default="termini",
    help="A depot at each terminus, or fewer yards that trains reach by empty runs.",
)
@click.option("--free-turns", is_flag=True, help="Leave each train's next trip to the solver, with empty runs.")
@click.option("--workshop", is_flag=True, help="Add workshop slots, and a km limit between visits.")
@click.option("--km-between", type=float, help=f"That limit; it implies --workshop.  [default: {KM_BETWEEN}]")
@click.option("--repeat", is_flag=True, help="Ask for a plan that can be run again and again.")
def command(
    out: Path,
    force: bool,
    unit_types: int | None,
    lengths: tuple[float, ...] | None,
    km_between: float | None,
    **options: Any,
) -> None:
    """Invent a suburban railway: timetable, loads, fleet and depots."""
    if lengths and unit_types not in (None, len(lengths)):
        raise click.UsageError(f"--unit-types is {unit_types}, but --lengths gives {len(lengths)}.")
    if km_between is not None:
        options |= {"workshop": True, "km_between": km_between}
    case = suburban_case(lengths=lengths or LENGTHS[: unit_types or 2], **options)
    write_case(case, out, overwrite=force)
    depots = {track.station for track in case.tracks}
    sizes = [counted(len(case.trips), "trip"), counted(len(case.units), "unit")]
    sizes.append(f"{counted(len(case.tracks), 'track')} in {counted(len(depots), 'depot')}")
    sizes += [counted(len(case.empty_runs), "way") + " to run empty"] if case.empty_runs else []
    sizes += [counted(len(case.workshop), "workshop slot")] if case.workshop else []
    click.echo(f"Wrote {out}: {', '.join(sizes)}. All of it is invented.")
