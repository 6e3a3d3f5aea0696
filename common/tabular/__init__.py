"""Tables in files, read into data frames."""

from tractwise.common.tabular.frames import read_frame, read_text_frame

__all__ = ["read_frame", "read_text_frame"]
