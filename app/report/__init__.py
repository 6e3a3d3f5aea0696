"""The report: one HTML file of indicators, studies, sources and crosswalk quality."""

from pathlib import Path

from tractwise.common.outcome import Message
from tractwise.db import Engine
from tractwise.report.settings import ReportSettings

__all__ = ["ReportSettings", "write_report"]


def write_report(db: Engine, settings: ReportSettings, out: Path) -> Message:
    # Every project file is checked against ReportSettings, so this package must stay quick to import.
    from tractwise.report.writing import write

    return write(db, settings, out)
