"""The report's common charts.

Each takes a long frame and the names of its columns. Those names become the axis titles, the tooltips and the
download's headings, so rename the columns into plain words first. Other columns go only into the download.
"""

from collections.abc import Collection, Sequence
from itertools import cycle
from typing import Any, Literal

import numpy as np
import pandas as pd

from tractwise.report import theme
from tractwise.report.blocks import Chart, Key, Spec
from tractwise.report.encoding import Fields, categories, color_by

Interval = tuple[str, str]
"""The columns that hold an interval's lower and upper end."""

_HEIGHT = 270
_DASHES: dict[Literal["line", "dashed", "dotted"], list[int]] = {
    "line": [1, 0],
    "dashed": [6, 4],
    "dotted": [2, 3],
}
_MOST_POINTS = 30
_MOST_NAMES = 30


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
    layers += _zero_rule(fields, "y")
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
        layers += _marker(fields, *marker)
    legend = [Key(name, colors[name], styles[name]) for name in names] if series else []
    if faint and grey:
        legend.append(Key(faint[1], theme.GREY, "line"))
    return Chart(title, data, {"height": _HEIGHT, "layer": layers}, note, legend, wide, fields.drawn)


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
        {"height": _HEIGHT, "transform": edges, "layer": layers},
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
    layers = _zero_rule(fields, "x", always=from_zero)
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
    spec = {"height": _HEIGHT, "mark": "bar", "encoding": encoding}
    return Chart(title, data, spec, note, [Key(*entry) for entry in colors.items()], wide, fields.drawn)


def scatter(
    title: str,
    data: pd.DataFrame,
    x: str,
    y: str,
    *,
    label: str | None = None,
    series: str | None = None,
    number_format: str | None = None,
    x_format: str | None = None,
    diagonal: bool = False,
    note: str = "",
    wide: bool = False,
) -> Chart:
    """One point a row. `diagonal` draws the line on which both values are equal."""
    fields = Fields(data, number_format, label=label, x=x, y=y, series=series)
    fields.formats["x"] = x_format or (fields.formats["y"] if diagonal else fields.formats["x"])
    position = {"x": fields.axis("x"), "y": fields.axis("y")}
    encoding = {**position, "tooltip": fields.tooltip()}
    colors = categories(fields.names("series")) if series else {}
    if series:
        encoding["color"] = color_by("series", colors)
    mark = {"type": "circle", "size": 55 if len(data) < 300 else 18, "opacity": 0.7}
    layers: list[Spec] = [{"mark": mark, "encoding": encoding}]
    both = fields.drawn[["x", "y"]].dropna().to_numpy() if diagonal else np.empty(0)
    if both.size:
        ends = [{"x": float(end), "y": float(end)} for end in (both.min(), both.max())]
        line = {"type": "line", "color": theme.MUTED, "strokeWidth": 1, "strokeDash": [4, 3]}
        layers.insert(0, {"data": {"values": ends}, "mark": line, "encoding": position})
    legend = [Key(*entry) for entry in colors.items()]
    return Chart(title, data, {"height": _HEIGHT, "layer": layers}, note, legend, wide, fields.drawn)


def histogram(
    title: str,
    values: Sequence[float] | pd.Series,
    x: str,
    y: str,
    *,
    weights: Sequence[float] | pd.Series | None = None,
    number_format: str | None = None,
    marker: tuple[float, str] | None = None,
    note: str = "",
    wide: bool = False,
) -> Chart:
    """How `values` are spread. `x` and `y` are the axis titles. Only the bins go into the page."""
    numbers = np.asarray(values, dtype=float)
    known = np.isfinite(numbers)
    heights, edges = np.histogram(
        numbers[known], bins=24, weights=None if weights is None else np.asarray(weights, dtype=float)[known]
    )
    data = pd.DataFrame({f"{x}, from": edges[:-1], f"{x}, to": edges[1:], y: heights})
    fields = Fields(data, None, x=f"{x}, from", end=f"{x}, to", y=y)
    fields.formats["x"] = fields.formats["end"] = number_format or fields.formats["x"]
    encoding = {
        "x": {**fields.axis("x", grid=False), "title": x},
        "x2": {"field": "end"},
        "y": fields.axis("y", zero=True),
        "y2": {"datum": 0},
        "tooltip": fields.tooltip(),
    }
    layers: list[Spec] = [{"mark": {"type": "rect", "stroke": "white"}, "encoding": encoding}]
    if marker:
        layers += _marker(fields, *marker)
    return Chart(title, data, {"height": _HEIGHT, "layer": layers}, note, (), wide, fields.drawn)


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


def _zero_rule(fields: Fields, channel: str, *, always: bool = False) -> list[Spec]:
    values = fields.drawn.filter(["y", "low", "high"])
    if not (always or values.min().min() < 0 < values.max().max()):
        return []
    mark = {"type": "rule", "color": theme.MUTED}
    return [{"data": {"values": [{}]}, "mark": mark, "encoding": {channel: {"datum": 0}}}]


def _marker(fields: Fields, at: Any, text: str) -> list[Spec]:
    """A vertical rule, labelled on the side that has more room."""
    at = fields.position(at)
    late = fields.kinds["x"] != "nominal" and at > (fields.drawn["x"].min() + fields.drawn["x"].max()) / 2
    shared = {"data": {"values": [{"x": at, "text": text}]}}
    across = {"x": {"field": "x", "type": fields.kinds["x"]}}
    label = {"type": "text", "align": "right" if late else "left", "dx": -5 if late else 5, "baseline": "top"}
    return [
        {**shared, "mark": {"type": "rule", "color": theme.INK, "strokeDash": [3, 3]}, "encoding": across},
        {
            **shared,
            "mark": {**label, "y": 2, "color": theme.INK, "fontSize": 11, "limit": 150},
            "encoding": {**across, "text": {"field": "text"}},
        },
    ]
