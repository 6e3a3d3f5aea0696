"""From a frame's columns to Vega-Lite encodings."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import pandas as pd

from tractwise.report import theme
from tractwise.report.blocks import Spec
from tractwise.report.formats import formatted, suitable_format, tick_format

# Vega-Lite pastes titles into expressions, where these characters would end the string.
_INERT = str.maketrans({'"': "\N{RIGHT DOUBLE QUOTATION MARK}", "\\": "\N{SET MINUS}", "\n": " ", "\r": " "})


class Fields:
    """The columns that a chart draws, copied under fixed role names so that no user's text is a field name."""

    def __init__(
        self,
        data: pd.DataFrame,
        number_format: str | None,
        interval: tuple[str, str] | None = None,
        **roles: str | None,
    ) -> None:
        if interval:
            roles |= {"low": interval[0], "high": interval[1]}
        self.drawn = pd.DataFrame(index=range(len(data)))
        self.titles: dict[str, str] = {}
        self.kinds: dict[str, str] = {}
        self.formats: dict[str, str] = {}
        for role, column in roles.items():
            if column is not None:
                self._add(role, data[column].reset_index(drop=True))
        for role in {"y", "low", "high"} & set(self.formats):
            self.formats[role] = number_format or suitable_format(self.drawn["y"], years=False)

    def _add(self, role: str, cells: pd.Series) -> None:
        self.titles[role] = inert(str(cells.name))
        if role == "x" and pd.api.types.infer_dtype(cells) in ("date", "datetime", "datetime64"):
            self.kinds[role], self.formats[role] = "temporal", "%b %Y"
            cells = cells.map(_milliseconds, na_action="ignore")
        elif role in ("label", "series") or (role == "x" and pd.api.types.infer_dtype(cells) == "string"):
            self.kinds[role] = "nominal"
            cells = cells.astype(object).map(formatted)
        else:
            cells = cells.astype("float64")
            self.kinds[role], self.formats[role] = "quantitative", suitable_format(cells)
        self.drawn[role] = cells

    def names(self, role: str) -> list[str]:
        """The role's distinct values, in order of first appearance."""
        return list(self.drawn[role].unique())

    def position(self, value: Any) -> Any:
        """A value of the x column as it is drawn."""
        kind = self.kinds["x"]
        return (
            _milliseconds(value) if kind == "temporal" else str(value) if kind == "nominal" else float(value)
        )

    def order(self, role: str) -> Spec:
        """An encoding that stacks the role's values in order of first appearance."""
        self.drawn["order"] = pd.factorize(self.drawn[role])[0]
        return {"field": "order", "type": "quantitative"}

    def axis(self, role: str, *, zero: bool = False, grid: bool = True) -> Spec:
        kind = self.kinds[role]
        encoding: Spec = {"field": role, "type": kind, "title": self.titles[role], "axis": {"grid": grid}}
        if kind == "nominal":
            encoding["axis"] |= {"labelAngle": 0, "labelOverlap": "parity"}
            return {**encoding, "sort": None}
        if kind == "temporal":
            return {**encoding, "scale": {"type": "utc"}}
        encoding["axis"]["format"] = tick_format(self.formats[role])
        if (self.drawn[role].dropna() % 1 == 0).all() and "%" not in self.formats[role]:
            encoding["axis"]["tickMinStep"] = 1
        return {**encoding, "scale": {"zero": zero, "nice": grid}}

    def tooltip(self, *roles: str) -> list[Spec]:
        """Lines for the given roles, or for all of them."""
        lines = []
        for role in roles or sorted(self.titles, key=lambda role: self.kinds[role] != "nominal"):
            line = {"field": role, "type": self.kinds[role], "title": self.titles[role]}
            if role in self.formats:
                line["format"] = self.formats[role]
            if self.kinds[role] == "temporal":
                line["formatType"] = "utc"
            lines.append(line)
        return lines


def inert(title: str) -> str:
    return title.translate(_INERT)


def categories(names: Sequence[str]) -> dict[str, str]:
    return dict(zip(names, cycle(theme.CATEGORIES), strict=False))


def color_by(field: str, colors: Mapping[str, str]) -> Spec:
    scale = {"domain": list(colors), "range": list(colors.values())}
    return {"field": field, "type": "nominal", "scale": scale, "legend": None}


def _milliseconds(moment: Any) -> float:
    return float(pd.Timestamp(moment).timestamp() * 1000)
