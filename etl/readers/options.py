"""What a user can say about tables, where the files do not."""

from typing import Literal, Self

from pydantic import Field, model_validator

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
    tally: str | None = None
    means: Names = ()
    weight: str | None = None

    @model_validator(mode="after")
    def _tallies_or_not(self) -> Self:
        if (self.means or self.weight) and not self.tally:
            raise ValueError("means and weight apply to rows that are counted. Name the count with tally.")
        if self.tally and self.records:
            raise ValueError("tally sums the rows, and records keeps them. Choose one.")
        return self
