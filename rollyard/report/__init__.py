"""Draws a plan or a parking as one web page that opens offline."""

from rollyard.report.inline import draw
from rollyard.report.two_plans import write_diff_report
from rollyard.report.writing import write_report, write_yard_report

__all__ = ["draw", "write_diff_report", "write_report", "write_yard_report"]
