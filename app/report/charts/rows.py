"""One value for each name: bars, dots and rankings."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from tractwise.report import theme
from tractwise.report.blocks import Chart, Key, Spec
from tractwise.report.charts.guides import HEIGHT, Interval, zero_rule
from tractwise.report.encoding import Fields, categories, color_by

_MOST_NAMES = 30


def bars(
    title: str,
    data: pd.DataFrame,
    label: str,
    value: str,
    *,
    series: str | None = None,
    interval: Interval | None = None,
    number_format: str | None = None,
    highlight: Collection[str] = (),
    stacked: bool = False,
    note: str = "",
    wide: bool = False,
) -> Chart:
    """Horizontal bars in the order of the rows. Labels in `highlight` keep their colour and the rest turn grey."""
    fields = Fields(data, number_format, label=label, y=value, series=series, interval=interval)
    rows, legend = _rows(fields, series, highlight, apart=not stacked)
    length = {**fields.axis("y", zero=True), "stack": "zero" if stacked else None}
    encoding = {**rows, "x": length, "tooltip": fields.tooltip()}
    if stacked and series:
        encoding["order"] = fields.order("series")
    layers: list[Spec] = [{"mark": {"type": "bar"}, "encoding": encoding}]
    if interval:
        layers.append(_whiskers(encoding, length, {"value": theme.INK}, 1.25))
    return Chart(
        title, data, {"height": _rows_height(fields, rows), "layer": layers}, note, legend, wide, fields.drawn
    )


def ranking(
    title: str,
    data: pd.DataFrame,
    label: str,
    value: str,
    featured: str,
    *,
    others: str = "Peers",
    interval: Interval | None = None,
    number_format: str | None = None,
    note: str = "",
) -> Chart:
    """The row labelled `featured` among the others, the highest first. A long ranking is drawn without names."""
    data = data.dropna(subset=[value]).sort_values([value, label], ascending=[False, True])
    data = data.assign(Rank=data[value].rank(method="min", ascending=False))
    if len(data) <= _MOST_NAMES:
        return bars(
            title,
            data,
            label,
            value,
            interval=interval,
            number_format=number_format,
            highlight=[featured],
            note=note,
        )
    fields = Fields(data, number_format, label=label, y=value, rank="Rank", interval=interval)
    fields.drawn["x"] = range(1, len(data) + 1)
    fields.drawn["featured"] = fields.drawn["label"] == featured
    scale = {"domain": [0.5, len(data) + 0.5], "nice": False}
    across = {
        "field": "left",
        "type": "quantitative",
        "title": "Rank",
        "scale": scale,
        "axis": {"grid": False},
    }
    height = fields.axis("y", zero=True)
    column = {
        "x": across,
        "x2": {"field": "right"},
        "y": height,
        "y2": {"datum": 0},
        "color": {"condition": {"test": "datum.featured", "value": theme.BLUE}, "value": theme.GREY},
        "tooltip": fields.tooltip(),
    }
    only = [{"filter": "datum.featured"}]
    middle = {**across, "field": "x"}
    layers: list[Spec] = [
        {"mark": "rect", "encoding": column},
        {
            "transform": only,
            "mark": {"type": "circle", "size": 70, "opacity": 1},
            "encoding": {"x": middle, "y": height, "tooltip": fields.tooltip()},
        },
    ]
    if interval:
        whisker = {"x": middle, "y": {**height, "field": "low"}, "y2": {"field": "high"}}
        layers.append({"transform": only, "mark": {"type": "rule", "color": theme.INK}, "encoding": whisker})
    edges = [{"calculate": "datum.x - 0.42", "as": "left"}, {"calculate": "datum.x + 0.42", "as": "right"}]
    legend = [Key(featured, theme.BLUE), Key(others, theme.GREY)]
    return Chart(
        title,
        data,
        {"height": HEIGHT, "transform": edges, "layer": layers},
        note,
        legend,
        False,
        fields.drawn,
    )


def dots(
    title: str,
    data: pd.DataFrame,
    label: str,
    value: str,
    *,
    series: str | None = None,
    interval: Interval | None = None,
    number_format: str | None = None,
    highlight: Collection[str] = (),
    from_zero: bool = True,
    note: str = "",
    wide: bool = False,
) -> Chart:
    """Estimates with their intervals, one to a row, in the order of the rows."""
    fields = Fields(data, number_format, label=label, y=value, series=series, interval=interval)
    rows, legend = _rows(fields, series, highlight, apart=True)
    rows["tooltip"] = fields.tooltip()
    position = fields.axis("y", zero=from_zero)
    layers = zero_rule(fields, "x", always=from_zero)
    if interval:
        layers.append(_whiskers(rows, position, rows["color"], 2))
    layers.append(
        {
            "mark": {"type": "circle", "size": 70, "opacity": 1},
            "encoding": {**rows, "x": position},
        }
    )
    return Chart(
        title, data, {"height": _rows_height(fields, rows), "layer": layers}, note, legend, wide, fields.drawn
    )


def _rows(
    fields: Fields, series: str | None, highlight: Collection[str], *, apart: bool
) -> tuple[Spec, list[Key]]:
    """The encoding of a chart with one label to a row, and its legend."""
    rows: Spec = {"y": {"field": "label", "type": "nominal", "sort": None, "title": None}}
    if not series:
        chosen = fields.drawn["label"].isin(list(highlight)) | (not highlight)
        fields.drawn["color"] = np.where(chosen, theme.BLUE, theme.GREY)
        return {**rows, "color": {"field": "color", "type": "nominal", "scale": None}}, []
    colors = categories(fields.names("series"))
    rows["color"] = color_by("series", colors)
    if apart:
        rows["yOffset"] = {"field": "series", "type": "nominal", "sort": None}
    return rows, [Key(*entry) for entry in colors.items()]


def _rows_height(fields: Fields, rows: Spec) -> int:
    labels = len(fields.names("label"))
    step = (
        10 + 12 * len(fields.names("series"))
        if "yOffset" in rows
        else min(44, max(15, 280 // max(labels, 1)))
    )
    return 48 + step * labels


def _whiskers(rows: Spec, position: Spec, color: Spec, width: float) -> Spec:
    encoding = {**rows, "x": {**position, "field": "low"}, "x2": {"field": "high"}, "color": color}
    return {"mark": {"type": "rule", "strokeWidth": width}, "encoding": encoding}
