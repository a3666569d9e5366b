"""The yards that a benchmark runs on."""

from collections.abc import Sequence
from pathlib import Path

from cases import Yard, read_yard
from cases.examples import ROOT


def read_yards(paths: Sequence[Path], bundled: str, table: str) -> list[Yard]:
    """A folder of yards stands for those of them that have this `table`, and no path for the `bundled` family."""
    return [read_yard(yard) for path in paths or [ROOT / "yards" / bundled] for yard in _yards_in(path, table)]


def _yards_in(path: Path, table: str) -> list[Path]:
    if any(path.glob("[Tt]racks.*")):
        return [path]
    return sorted({file.parent for file in path.glob("*/*") if file.stem.casefold() == table}) or [path]
