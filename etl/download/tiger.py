"""Where the Census Bureau keeps each TIGER/Line file."""

from typing import Literal, Self

from pydantic import model_validator

from tractwise.common.settings import Settings
from tractwise.etl.download.states import States

_KINDS = {
    "tract": "tract",
    "block-group": "bg",
    "block": "tabblock",
    "place": "place",
    "puma": "puma",
    "county": "county",
}


class TigerRequest(Settings):
    level: Literal["tract", "block-group", "block", "place", "puma", "county"]
    year: int
    states: States = ()
    base_url: str = "https://www2.census.gov/geo/tiger"

    @model_validator(mode="after")
    def _is_published(self) -> Self:
        if self.year != 2000 and self.year < 2010:
            raise ValueError(
                f"there are no TIGER/Line files for {self.year}. Use 2000, or a year from 2010 on."
            )
        if self.level == "puma" and self.year < 2012:
            raise ValueError(
                "PUMAs can be fetched from 2012 on. For earlier ones, give the file's URL under files."
            )
        if self.level == "county" and self.states:
            raise ValueError("counties come as one national file. Remove states.")
        if self.level != "county" and not self.states:
            raise ValueError(f'a {self.level} file covers one state. Add states, like ["MN"], or "all".')
        return self

    def urls(self) -> list[str]:
        return [f"{self.base_url.rstrip('/')}/{self._path(state)}" for state in self.states or ["us"]]

    def _path(self, state: str) -> str:
        kind, year = _KINDS[self.level], self.year
        folder = kind.upper()
        if year <= 2010:
            return f"TIGER2010/{folder}/{year}/tl_2010_{state}_{kind}{year % 100:02}.zip"
        if self.level == "block" and year >= 2014:
            folder, kind = ("TABBLOCK20", "tabblock20") if year >= 2020 else (folder, "tabblock10")
        if self.level == "puma":
            folder, kind = "PUMA20" if year >= 2024 else folder, "puma20" if year >= 2022 else "puma10"
        return f"TIGER{year}/{folder}/tl_{year}_{state}_{kind}.zip"
