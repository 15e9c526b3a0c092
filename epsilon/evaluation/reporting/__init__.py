"""Tables, statistics and the HTML report of a folder of episodes."""

from epsilon.evaluation.reporting.report import Report, write_report
from epsilon.evaluation.reporting.terminal import print_report

__all__ = ["Report", "print_report", "write_report"]
