"""What a user can say about tables, where the files do not."""

from typing import Literal

from pydantic import Field

from tractwise.common.settings import Names, Settings

Level = Literal[
    "nation",
    "state",
    "county",
    "subdivision",
    "tract",
    "block-group",
    "block",
    "place",
    "cbsa",
    "puma",
    "zcta",
]


class TableOptions(Settings):
    year: int | None = Field(None, ge=1600, le=2200)
    id: str | None = None
    dataset: str | None = Field(None, min_length=1)
    rates: dict[str, str] = Field(default_factory=dict)
    counts: Names = ()
    rename: dict[str, str] = Field(default_factory=dict)
    columns: Names = ()
    table: str | None = None
    level: Level | None = None
    by: str | None = None
    other_layer: str | None = None
    sheet: str | None = None
    decimal: Literal[".", ","] | None = None
    records: str | None = None
    crs: str | None = None
