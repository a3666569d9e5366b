import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

SHARED = Path(__file__).resolve().parents[2] / "shared"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The reference data beside the checkout."""
    if not SHARED.is_dir():
        pytest.skip("needs the reference data in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def referee(shared):
    """Runs the independent referee on a problem and its result: (accepted, what it said)."""

    def run(problem, result):
        command = [sys.executable, "-S", shared / "referee.py", problem, result]
        done = subprocess.run(command, capture_output=True, text=True)
        return done.returncode == 0, (done.stdout + done.stderr).strip()

    return run


@pytest.fixture
def cli():
    """Runs `rollyard` in this process. The result has exit_code, stdout and stderr."""
    from click.testing import CliRunner

    from rollyard.cli import main

    return lambda *args: CliRunner().invoke(main, [str(arg) for arg in args], catch_exceptions=False)
