"""Options that several commands share."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from cases.model import limits
from cases.model.times import parse_time

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

PATH = click.Path(path_type=Path)

out_option = click.option("--out", type=PATH, required=True, help="A folder, or a workbook ending in .xlsx.")
force_option = click.option("--force", is_flag=True, help="Replace tables that are there and differ.")
table_option = click.option("--out", type=PATH, help="Save the rows as .csv or .md.")


class Gap(click.ParamType):
    """A share such as 0.01, or a percentage such as 1%."""

    name = "gap"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        text = str(value).strip()
        try:
            gap = float(text[:-1]) / 100 if text.endswith("%") else float(text)
        except ValueError:
            gap = math.nan
        if not 0 <= gap < 1:
            self.fail(f"{text!r} is not a gap. Write a share below 1 (0.01) or a percentage (1%).", param, ctx)
        return gap


class Seconds(click.ParamType):
    """A number of seconds, not negative."""

    name = "seconds"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        seconds: float = click.FLOAT.convert(value, param, ctx)
        if not seconds >= 0:
            self.fail(f"{value!r} is not a number of seconds.", param, ctx)
        return seconds


class Time(click.ParamType):
    name = "time"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        try:
            return parse_time(str(value))
        except ValueError as error:
            self.fail(f"{value!r} is {error}.", param, ctx)


class Price(click.ParamType):
    name = "cost"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        price: float = click.FLOAT.convert(value, param, ctx)
        if not 0 <= price <= limits.COST:
            self.fail(f"{value!r} is not a cost from 0 to {limits.COST:,.0f}.", param, ctx)
        return price


class Lengths(click.ParamType):
    """Numbers joined by commas."""

    name = "m,m,..."

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> tuple[float, ...]:
        try:
            return tuple(map(float, value.split(",")))
        except ValueError:
            self.fail(f"{value!r} is not a list of lengths, such as 83.78,42.58.", param, ctx)


def solver_option(default: str | None = "scip", about: str = "The MIP engine.") -> Decorator:
    """`--solver`, which refuses an engine that does not run here."""
    from integration.solving import SOLVERS

    engines = click.Choice(SOLVERS, case_sensitive=False)
    return click.option("--solver", type=engines, default=default, show_default=True, callback=_runs_here, help=about)


def _runs_here(ctx: click.Context, param: click.Parameter, solver: str | None) -> str | None:
    """A result must not bear the name of an engine for which another stood in throughout."""
    if solver == "cbc":
        from milp.cbc import why_missing

        if why := why_missing():
            cure = "On a Mac it needs macOS 15 or later. Choose scip or highs."
            raise click.BadParameter(f"CBC does not run on this machine ({why}). {cure}")
    return solver


def depot_solver_options(several: bool = False) -> Decorator:
    """--depot-solver, which a command that runs both methods takes `several` times, and --swap."""
    from integration.depots.solvers import DEPOT_SOLVERS

    about = "What checks the depots: search or mip for RLM, the others for RFM." + " Repeat it for several." * several
    depot_solver = click.option(
        "--depot-solver",
        type=click.Choice(DEPOT_SOLVERS, case_sensitive=False),
        multiple=several,
        help=f"{about}  [default: search, fast; with --published mip, bac1]",
    )
    swap = click.option("--swap/--no-swap", default=True, show_default=True, help="RFM's repair by unit swaps.")
    return lambda command: depot_solver(swap(command))


def gap_option(default: str = "0.1%") -> Decorator:
    """`--gap`."""
    about = "Stop when the cost is proved to be this close to the best: 0, 0.01 or 1%."
    return click.option("--gap", type=Gap(), default=default, show_default=True, help=about)


def time_limit_option(default: float = 600, about: str = "Stop after this long, with the best result.") -> Decorator:
    """`--time-limit`."""
    return click.option("--time-limit", type=Seconds(), default=default, show_default=True, help=about)
