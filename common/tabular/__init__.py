"""The one place that decodes files, finds their headers and parses their numbers."""

from tractwise.common.tabular.frames import read_frame, read_text_frame
from tractwise.common.tabular.table import Table

__all__ = ["Table", "read_frame", "read_text_frame"]
