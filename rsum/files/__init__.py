"""The challenge's 18 files."""

from rsum.files.reader import read_instance
from rsum.files.writer import write_instance

__all__ = ["read_instance", "write_instance"]
