"""Values over time: lines and upright bars."""

from collections.abc import Collection
from itertools import cycle
from typing import Any, Literal

import pandas as pd

from tractwise.report import theme
from tractwise.report.blocks import Chart, Key, Spec
from tractwise.report.charts.guides import HEIGHT, Interval, labelled_rule, zero_rule
from tractwise.report.encoding import Fields, categories, color_by

_DASHES: dict[Literal["line", "dashed", "dotted"], list[int]] = {
    "line": [1, 0],
    "dashed": [6, 4],
    "dotted": [2, 3],
}
_MOST_POINTS = 30


def lines(
    title: str,
    data: pd.DataFrame,
    x: str,
    y: str,
    *,
    series: str | None = None,
    interval: Interval | None = None,
    number_format: str | None = None,
    marker: tuple[Any, str] | None = None,
    faint: tuple[Collection[str], str] | None = None,
    from_zero: bool = False,
    note: str = "",
    wide: bool = False,
) -> Chart:
    """Lines over years, dates or any number. The first series is the boldest, and a missing value breaks a line.

    `marker` is a labelled vertical rule. `faint` names the series to draw in grey behind the others, and gives
    their one legend entry. `from_zero` puts zero on the vertical axis.
    """
    fields = Fields(data, number_format, x=x, y=y, series=series, interval=interval)
    grey = set(faint[0]) if faint else set()
    names = [name for name in fields.names("series") if name not in grey] if series else [y]
    fields.drawn["series"] = fields.drawn["series"] if series else y
    fields.drawn["faint"] = fields.drawn["series"].isin(grey)
    colors = categories(names)
    styles = dict(zip(names, cycle(_DASHES), strict=False))
    position = {"x": fields.axis("x", grid=False), "y": fields.axis("y", zero=from_zero)}
    color, tooltip = color_by("series", colors), fields.tooltip()
    dash = {"domain": names, "range": [_DASHES[style] for style in styles.values()]}
    bold = [{"filter": "!datum.faint"}]
    layers: list[Spec] = []
    if grey:
        layers.append(
            {
                "transform": [{"filter": "datum.faint"}],
                "mark": {"type": "line", "color": theme.GREY, "strokeWidth": 1, "opacity": 0.7},
                "encoding": {**position, "detail": {"field": "series"}, "tooltip": fields.tooltip("series")},
            }
        )
    if interval:
        band = {"x": position["x"], "y": {**position["y"], "field": "low"}, "y2": {"field": "high"}}
        mark = {"type": "area", "opacity": 0.16}
        layers.append({"transform": bold, "mark": mark, "encoding": {**band, "color": color}})
    layers += zero_rule(fields, "y")
    few = fields.drawn["x"].nunique() <= _MOST_POINTS
    layers += [
        {
            "transform": bold,
            "mark": {"type": "line", "strokeWidth": 2.25, "strokeJoin": "round"},
            "encoding": {
                **position,
                "color": color,
                "strokeDash": {"field": "series", "scale": dash, "legend": None},
            },
        },
        # The wide clear outline makes a small point easy to hit with a finger.
        {
            "transform": bold,
            "mark": {
                "type": "circle",
                "size": 26 if few else 1,
                "opacity": 1,
                "stroke": "transparent",
                "strokeWidth": 14,
            },
            "encoding": {**position, "color": color, "tooltip": tooltip},
        },
    ]
    if marker:
        layers += labelled_rule(fields, *marker)
    legend = [Key(name, colors[name], styles[name]) for name in names] if series else []
    if faint and grey:
        legend.append(Key(faint[1], theme.GREY, "line"))
    return Chart(title, data, {"height": HEIGHT, "layer": layers}, note, legend, wide, fields.drawn)


def columns(
    title: str,
    data: pd.DataFrame,
    x: str,
    y: str,
    *,
    series: str | None = None,
    number_format: str | None = None,
    note: str = "",
    wide: bool = False,
) -> Chart:
    """Upright bars over years or other short labels, in the order of the rows; series are stacked."""
    fields = Fields(data, number_format, label=x, y=y, series=series)
    across = {
        "field": "label",
        "type": "ordinal",
        "sort": None,
        "title": fields.titles["label"],
        "axis": {"labelAngle": 0, "labelOverlap": "parity", "labelSeparation": 6},
    }
    encoding = {"x": across, "y": fields.axis("y", zero=True), "tooltip": fields.tooltip()}
    colors = categories(fields.names("series")) if series else {}
    if series:
        encoding |= {"color": color_by("series", colors), "order": fields.order("series")}
    spec = {"height": HEIGHT, "mark": "bar", "encoding": encoding}
    return Chart(title, data, spec, note, [Key(*entry) for entry in colors.items()], wide, fields.drawn)
