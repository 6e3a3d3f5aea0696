"""Maps of zones, shaded by a value."""

from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from tractwise.db import Engine
from tractwise.report import theme
from tractwise.report.blocks import Chart, Key
from tractwise.report.encoding import Fields, categories
from tractwise.report.formats import formatted, suitable_format

MOST_ZONES = 4000
"""More than this cannot be told apart on a page, and would make the file slow to open."""

_GRID = 4000
_NO_DATA = "No data"


def zone_shapes(db: Engine, layer: str, geoids: Collection[str] | None = None) -> gpd.GeoDataFrame:
    """The `geoid`, `name` and `geom` of a layer's polygons; a zone without a name goes by its id."""
    query = (
        "select geoid, coalesce(name, geoid) as name, geom from zones where layer = :layer and area_m2 > 0"
        + ("" if geoids is None else " and geoid in (select unnest(cast(:geoids as text[])))")
        + " order by geoid"
    )
    return db.frame(query, layer=layer, geoids=list(geoids if geoids is not None else ()))


def zone_map(
    title: str,
    zones: gpd.GeoDataFrame,
    label: str,
    value: str,
    *,
    number_format: str | None = None,
    diverging: bool = False,
    colors: Mapping[str, str] | None = None,
    margin: str | None = None,
    note: str = "",
    wide: bool = False,
) -> Chart:
    """Zones in up to five classes of a number, or coloured by a text column. Keep to MOST_ZONES.

    A `diverging` map has its middle class around zero. `colors` fixes the colour of each text value.
    """
    data = pd.DataFrame(zones.drop(columns=zones.geometry.name)).reset_index(drop=True)
    if pd.api.types.is_numeric_dtype(data[value]):
        number_format = number_format or suitable_format(data[value])
        fills, legend = _classes(data[value].astype("float64"), number_format, diverging)
    else:
        present = list(data[value].value_counts().index)
        colors = colors or categories(present)
        fills = data[value].astype(object).map(colors)
        legend = [Key(name, color) for name, color in colors.items() if name in present]
    if fills.isna().any():
        legend.append(Key(_NO_DATA, theme.NO_DATA))
    shown = data[value].astype(object).map(lambda cell: formatted(cell, number_format))
    if margin:
        shown += [f" ± {formatted(cell, number_format)}" if pd.notna(cell) else "" for cell in data[margin]]
    fields = Fields(data.assign(**{value: shown}), None, label=label, series=value)
    fields.drawn["fill"] = fills.astype(object).fillna(theme.NO_DATA)
    spec = {
        "height": 460 if wide else 360,
        "projection": {"type": "identity", "reflectY": True},
        "mark": {"type": "geoshape", "stroke": theme.MUTED, "strokeWidth": 0.5 if len(data) < 600 else 0.1},
        "encoding": {
            "fill": {"field": "fill", "type": "nominal", "scale": None},
            "tooltip": fields.tooltip(),
        },
    }
    return Chart(title, data, spec, note, legend, wide, fields.drawn, _outlines(zones.geometry))


def _classes(values: pd.Series, number_format: str, diverging: bool) -> tuple[pd.Series, list[Key]]:
    """Each value's colour, and the legend. Classes are fifths of the zones, cut at round numbers."""
    known = values[np.isfinite(values)]
    if known.nunique() < 2:
        legend = [Key(formatted(only, number_format), theme.SEQUENTIAL[2]) for only in known.unique()]
        return pd.Series(theme.SEQUENTIAL[2], known.index).reindex(values.index), legend
    if diverging:
        inner, outer = (_round(cut, known) for cut in known[known != 0].abs().quantile([0.25, 0.7]))
        outer = max(outer, 2 * inner)
        cuts, shades = [-outer, -inner, inner, outer], list(theme.DIVERGING)
    else:
        rounded = {_round(cut, known) for cut in known.quantile([0.2, 0.4, 0.6, 0.8])}
        inside = {formatted(cut, number_format): cut for cut in rounded if known.min() < cut <= known.max()}
        cuts = sorted(inside.values()) or [known.max()]
        shades = [theme.SEQUENTIAL[step] for step in np.linspace(0, 4, len(cuts) + 1).round().astype(int)]
    words = [formatted(cut, number_format) for cut in cuts]
    labels = [
        f"Under {words[0]}",
        *(f"{low} to {high}" for low, high in pairwise(words)),
        f"{words[-1]} or more",
    ]
    fills = pd.Series(np.array(shades)[np.searchsorted(cuts, known, side="right")], known.index)
    return fills.reindex(values.index), [Key(*entry) for entry in zip(labels, shades, strict=True)]


def _round(cut: float, values: pd.Series) -> float:
    """The cut at the precision that the values' spread calls for."""
    spread = values.quantile(0.8) - values.quantile(0.2) or values.max() - values.min()
    return float(round(cut, -int(np.floor(np.log10(spread / 8))))) or float(f"{cut:.1g}")


def _outlines(shapes: gpd.GeoSeries) -> Sequence[Mapping[str, Any]]:
    """GeoJSON on a small whole-number grid, with east and north at one scale."""
    geometries = shapes.to_numpy()
    if shapes.crs is None or shapes.crs.is_geographic:
        longitudes, latitudes = shapely.get_coordinates(geometries).T
        middle, stretch = np.median(longitudes), np.cos(np.radians(np.median(latitudes)))
        # Longitudes are taken from the middle one, which keeps a place across the 180th meridian in one piece.
        geometries = shapely.transform(
            geometries,
            lambda at: np.column_stack([((at[:, 0] - middle + 180) % 360 - 180) * stretch, at[:, 1]]),
        )
    west, south, east, north = shapely.total_bounds(geometries)
    scale = _GRID / max(east - west, north - south)
    geometries = shapely.simplify(shapely.transform(geometries, lambda at: (at - [west, south]) * scale), 2)
    return [
        {
            "type": "MultiPolygon",
            "coordinates": [
                [
                    shapely.get_coordinates(ring).round().astype(int).tolist()
                    for ring in shapely.get_rings(part)
                ]
                for part in shapely.get_parts(geometry)
            ],
        }
        for geometry in geometries
    ]
