"""Draws a plan or a parking as one web page that opens offline."""

from rollyard.report.two_plans import write_diff_report
from rollyard.report.writing import write_report, write_yard_report

__all__ = ["write_diff_report", "write_report", "write_yard_report"]
