"""What several kinds of chart share: their height, intervals, and the rules drawn across them."""

from typing import Any

from tractwise.report import theme
from tractwise.report.blocks import Spec
from tractwise.report.encoding import Fields

Interval = tuple[str, str]
"""The columns that hold an interval's lower and upper end."""

HEIGHT = 270


def zero_rule(fields: Fields, channel: str, *, always: bool = False) -> list[Spec]:
    values = fields.drawn.filter(["y", "low", "high"])
    if not (always or values.min().min() < 0 < values.max().max()):
        return []
    mark = {"type": "rule", "color": theme.MUTED}
    return [{"data": {"values": [{}]}, "mark": mark, "encoding": {channel: {"datum": 0}}}]


def labelled_rule(fields: Fields, at: Any, text: str) -> list[Spec]:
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
