"""The report's common charts.

Each takes a long frame and the names of its columns. Those names become the axis titles, the tooltips and the
download's headings, so rename the columns into plain words first. Other columns go only into the download.
"""

from tractwise.report.charts.rows import bars, dots, ranking
from tractwise.report.charts.series import columns, lines
from tractwise.report.charts.spread import histogram, scatter

__all__ = ["bars", "columns", "dots", "histogram", "lines", "ranking", "scatter"]
