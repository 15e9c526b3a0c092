"""Tables, statistics and the HTML report of a folder of episodes."""

from epsilon.reporting.report import Report
from epsilon.reporting.terminal import print_report
from epsilon.reporting.writing import write_report

__all__ = ["Report", "print_report", "write_report"]
