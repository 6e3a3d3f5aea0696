"""The [report] table of a project file."""

from tractwise.common.settings import Names, Settings


class ReportSettings(Settings):
    """Whatever is left out is chosen from the studies and the data."""

    title: str | None = None
    notice: str | None = None
    place: str | None = None
    layer: str | None = None
    map_layers: Names = ()
    peer_group: str | None = None
