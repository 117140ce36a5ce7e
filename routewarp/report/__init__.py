"""Plans for people: the terminal summary, drivers' sheets, maps and the HTML report."""

from routewarp.report.terminal import summary
from routewarp.report.writers import ENDINGS, check_output, write

__all__ = ["ENDINGS", "check_output", "summary", "write"]
