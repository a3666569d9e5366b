"""`rollyard example`: lists the example cases, yards, feed and station site, or writes one out."""

import shlex
import textwrap
from itertools import groupby
from pathlib import Path

import click

import cases
from cases.errors import nearest
from cases.examples import FEED_DATE, INVENTED, Example, examples, write_feed
from cases.io.output import is_workbook
from rollyard.cli.options import PATH, force_option

SITE = "site"
FEED = "feed"


@click.command()
@click.argument("name", required=False)
@click.option("--out", type=PATH, help="A folder, or a workbook ending in .xlsx. [default: NAME]")
@force_option
def command(name: str | None, out: Path | None, force: bool) -> None:
    """List the bundled examples, or write one out to solve and edit."""
    known = examples()
    if name is None:
        if out:
            raise click.UsageError("--out needs the NAME of an example. Run `rollyard example` to list them.")
        _list(list(known.values()))
        return
    if name not in (*known, SITE, FEED):
        slip = nearest(name, (*known, SITE, FEED), 0.6)
        hint = f"Did you mean {slip}? " if slip else ""
        raise click.UsageError(f"There is no example {name!r}. {hint}Run `rollyard example` to list them.")
    out = out or Path(name)
    if name == FEED:
        _write_feed(out, force)
        return
    size, solver = _write_site(out, force) if name == SITE else _write(known[name], out, force)
    click.echo(f"Wrote {name} ({size}) to {out}")
    click.echo(INVENTED if name == SITE else known[name].source, err=True)
    result = f"{out.resolve().stem}-plan{'.csv' if name == SITE else ''}"
    click.echo(f"Next: rollyard {solver} {shlex.quote(str(out))} --out {shlex.quote(result)}", err=True)


def _write(example: Example, out: Path, force: bool) -> tuple[str, str]:
    """Returns the example's size, and the command that solves it."""
    if example.kind == "case":
        case = cases.read_case(example.path)
        cases.write_case(case, out, overwrite=force)
        return f"{len(case.trips):,} trips, {len(case.units)} units", "solve"
    yard = cases.read_yard(example.path)
    cases.write_yard(yard, out, overwrite=force)
    return (f"{len(yard.stays)} stays", "tap") if yard.stays else (f"{len(yard.movements)} movements", "tusp")


def _write_feed(out: Path, force: bool) -> None:
    if is_workbook(out):
        raise click.UsageError("A feed and its tables are a folder of files, not a workbook.")
    write_feed(out, overwrite=force)
    click.echo(f"Wrote {FEED} (feed.zip, tracks.csv and fleet.csv) to {out}")
    click.echo(INVENTED, err=True)
    feed, tracks = (shlex.quote(str(out / name)) for name in ("feed.zip", "tracks.csv"))
    click.echo(f"Next: rollyard import-gtfs {feed} --date {FEED_DATE} --tracks {tracks} --out case", err=True)


def _write_site(out: Path, force: bool) -> tuple[str, str]:
    from rsum import write_instance
    from rsum.generate import example_site

    if is_workbook(out):
        raise click.UsageError("A station site is a folder of files, not a workbook.")
    site = example_site()
    write_instance(site, out, overwrite=force)
    return f"{len(site.departures)} departures", "site solve"


def _list(known: list[Example]) -> None:
    click.echo("Cases, for rollyard solve:")
    for example in known:
        if example.kind == "case":
            click.echo(f"  {example.name:<22}{example.about}")
    for about, yards in groupby((each for each in known if each.kind == "yard"), lambda each: each.about):
        click.echo(f"Yards of {about}:")
        names = "  ".join(yard.name for yard in yards)
        click.echo(textwrap.fill(names, 100, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False))
    click.echo(f"A GTFS feed with its depots, for rollyard import-gtfs:\n  {FEED}")
    click.echo(f"A station site, for rollyard site:\n  {SITE}")
    click.echo("Write one out with: rollyard example NAME --out DIR")
