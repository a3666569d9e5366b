"""`rollyard example`: lists the bundled cases and yards, or writes one out."""

import shlex
import textwrap
from itertools import groupby
from pathlib import Path

import click

import cases
from cases.errors import nearest
from cases.examples import Example, examples


@click.command()
@click.argument("name", required=False)
@click.option("--out", type=click.Path(path_type=Path), help="A folder, or a workbook ending in .xlsx. [default: NAME]")
@click.option("--force", is_flag=True, help="Replace tables that are there already.")
def command(name: str | None, out: Path | None, force: bool) -> None:
    """List the bundled examples, or write one out to solve and edit."""
    known = examples()
    if name is None:
        if out:
            raise click.UsageError("--out needs the NAME of an example. Run `rollyard example` to list them.")
        _list(list(known.values()))
        return
    if name not in known:
        slip = nearest(name, known, 0.6)
        hint = f"Did you mean {slip}? " if slip else ""
        raise click.UsageError(f"There is no example {name!r}. {hint}Run `rollyard example` to list them.")
    example, out = known[name], out or Path(name)
    if example.kind == "case":
        case = cases.read_case(example.path)
        cases.write_case(case, out, overwrite=force)
        size, solver = f"{len(case.trips):,} trips, {len(case.units)} units", "solve"
    else:
        yard = cases.read_yard(example.path)
        cases.write_yard(yard, out, overwrite=force)
        size, solver = (
            (f"{len(yard.stays)} stays", "tap") if yard.stays else (f"{len(yard.movements)} movements", "tusp")
        )
    click.echo(f"Wrote {name} ({size}) to {out}")
    click.echo(f"{example.source}\nNext: rollyard {solver} {shlex.quote(str(out))} --out {name}-plan", err=True)


def _list(known: list[Example]) -> None:
    click.echo("Cases, for rollyard solve:")
    for example in known:
        if example.kind == "case":
            click.echo(f"  {example.name:<22}{example.about}")
    for about, yards in groupby((each for each in known if each.kind == "yard"), lambda each: each.about):
        click.echo(f"Yards of {about}:")
        names = "  ".join(yard.name for yard in yards)
        click.echo(textwrap.fill(names, 100, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False))
    click.echo("Write one out with: rollyard example NAME --out DIR")
