"""`rollyard check`: holds a plan against its case, or a parking against its yard."""

from collections.abc import Sequence
from pathlib import Path

import click

import cases
from cases.files import is_yard
from cases.io.results import holds_only_summary
from cases.model.words import counted
from rollyard.cli.options import PATH
from rollyard.outcome import describe_audit


@click.command()
@click.argument("problem", metavar="CASE", type=PATH)
@click.argument("result", metavar="PLAN", type=PATH)
def command(problem: Path, result: Path) -> None:
    """Check a plan against its case, or a parking against its yard.

    Lists every broken rule and works out the cost afresh. Exit status: 0 valid, 1 not valid, 2 unreadable.
    """
    data = cases.read_yard(problem) if is_yard(problem) else cases.read_case(problem)
    if isinstance(data, cases.Yard):
        valid = _check_parking(data, cases.read_yard_result(result))
    elif holds_only_summary(result):
        click.echo(f"No plan to check: {result} holds only a summary.")
        valid = False
    else:
        valid = _check_plan(data, cases.read_plan(result))
    click.get_current_context().exit(0 if valid else 1)


def _check_plan(case: cases.Case, plan: cases.Plan) -> bool:
    audit = cases.check_plan(case, plan)
    _verdict("plan", audit.faults)
    click.echo(describe_audit(case, audit, plan))
    if audit.faults and all(fault.rule == "summary" for fault in audit.faults):
        click.echo("Only the summary is wrong. After a change by hand, correct it or delete it.", err=True)
    return audit.valid


def _check_parking(yard: cases.Yard, result: cases.YardResult) -> bool:
    empty = not result.movements and not result.stays
    if empty and (yard.movements or yard.stays or result.summary.get("status") in ("infeasible", "unknown")):
        click.echo(f"No parking to check: the result has no rows, and its status is {result.summary.get('status')}.")
        return False
    faults = cases.check_yard(yard, result)
    _verdict("parking", faults)
    if yard.stays:
        changed = sum(old.departure != new.departure for old, new in zip(yard.stays, result.stays))
        unparked = sum(not stay.track for stay in result.stays)
        click.echo(f"{unparked} of {len(yard.stays)} units unparked, {changed} departures changed")
    return not faults


def _verdict(what: str, faults: Sequence[cases.Fault]) -> None:
    count = counted(len(faults), "broken rule")
    click.echo(f"The {what} is invalid: {count}." if faults else f"The {what} is valid.")
    for fault in faults:
        click.echo(f"  {fault}")
