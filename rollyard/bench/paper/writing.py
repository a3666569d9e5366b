"""The tables and findings as text, and as a folder of files."""

from collections.abc import Sequence
from pathlib import Path

from cases.io.output import stops_deferred, write_file
from rollyard.bench.paper.records import Protocol, Table
from rollyard.bench.table import Row, check_table_path, format_table, save_table

PAGE, UNFINISHED, FINDINGS = "paper.md", "paper-unfinished.md", "findings.csv"
TABLES = range(1, 8)


def finding_rows(tables: Sequence[Table]) -> list[Row]:
    """A row for each finding of the paper."""
    return [
        {"table": table.number, "finding": each.claim, "paper": each.paper, "ours": each.ours, "verdict": each.verdict}
        for table in tables
        for each in table.findings
    ]


def as_text(protocol: Protocol, tables: Sequence[Table], style: str = "simple") -> str:
    """Every table, and then the findings, in one of tabulate's styles."""
    heading = "## " if style == "pipe" else ""
    parts = [
        "The tables of Haahr and Lusby, with every method as published. All yards and timetables are invented.\n"
        f"Time limits for each run: {protocol.yard_seconds:g} s on a yard, {protocol.case_seconds:g} s on a timetable. "
        f"Lines: {protocol.lines}. Random starts: {protocol.starts}. Seed: {protocol.seed}."
    ]
    for table in tables:
        parts += [f"{heading}Table {table.number}. {table.title}", format_table(table.rows, style)]
    if findings := finding_rows(tables):
        parts += [f"{heading}Findings", format_table(findings, style)]
    if len(tables) < len(TABLES):
        parts.append(f"The run is not complete: it ends after Table {len(tables)}.")
    return "\n\n".join(parts)


def check_folder(folder: Path) -> None:
    """Refuses a folder that `save` would. Call it before a long run."""
    for name in (PAGE, FINDINGS, *(f"table{number}.csv" for number in TABLES)):
        check_table_path(folder / name)


def save(protocol: Protocol, tables: Sequence[Table], folder: Path) -> Path:
    """One page of Markdown, which is returned, and a CSV file for each table and for the findings.

    Until all tables are there, only a page of another name is written, so that an earlier run's files stay whole.
    """
    page = as_text(protocol, tables, "pipe") + "\n"
    if len(tables) < len(TABLES):
        write_file(folder / UNFINISHED, page)
        return folder / UNFINISHED
    with stops_deferred():
        for table in tables:
            save_table(table.rows, folder / f"table{table.number}.csv")
        save_table(finding_rows(tables), folder / FINDINGS)
        write_file(folder / PAGE, page)
        (folder / UNFINISHED).unlink(missing_ok=True)
    return folder / PAGE
