"""The spread of many values: scatter plots and histograms."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tractwise.report import theme
from tractwise.report.blocks import Chart, Key, Spec
from tractwise.report.charts.guides import HEIGHT, labelled_rule
from tractwise.report.encoding import Fields, categories, color_by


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
    return Chart(title, data, {"height": HEIGHT, "layer": layers}, note, legend, wide, fields.drawn)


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
        layers += labelled_rule(fields, *marker)
    return Chart(title, data, {"height": HEIGHT, "layer": layers}, note, (), wide, fields.drawn)
