"""Maps of zones, shaded by a value."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from tractwise.db import Engine
from tractwise.report import theme
from tractwise.report.blocks import Chart, Key, Spec
from tractwise.report.encoding import Fields, categories, inert
from tractwise.report.formats import formatted, suitable_format
from tractwise.report.shading import classes

MOST_ZONES = 4000
"""More than this cannot be told apart on a page, and would make the file slow to open."""

_GRID = 4000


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
    value: str | Sequence[str],
    *,
    number_format: str | None = None,
    diverging: bool = False,
    middle: float = 0,
    classes_of: pd.Series | None = None,
    colors: Mapping[str, str] | None = None,
    margin: str | None = None,
    strength: str | None = None,
    sites: pd.DataFrame | None = None,
    note: str = "",
    wide: bool = False,
) -> Chart:
    """Zones in up to five classes of a number, or coloured by a text column. Keep to MOST_ZONES.

    Several `value` columns make a menu. A `diverging` map has its middle class around `middle`, and `classes_of`
    lets maps share their classes. `colors` fixes the colour of each text value, and the share in the column
    `strength` fades it. `sites` are drawn on top and become the download: they have Longitude, Latitude and Homes.
    """
    data = pd.DataFrame(zones.drop(columns=zones.geometry.name)).reset_index(drop=True)
    choices = [value] if isinstance(value, str) else list(value)
    cells = pd.concat([data[choice] for choice in choices], ignore_index=True)
    if pd.api.types.is_numeric_dtype(cells) and not pd.api.types.is_bool_dtype(cells):
        number_format = number_format or suitable_format(cells, years=False)
        cuts, legend = classes(
            cells.astype(float) if classes_of is None else classes_of,
            number_format,
            middle=middle if diverging else None,
        )
        known = cells[np.isfinite(cells.astype(float))]
        fills = pd.Series(
            [legend[step].color for step in np.searchsorted(cuts, known, side="right")],
            known.index,
            dtype=object,
        )
    else:
        known = cells.dropna().map(formatted)
        colors = colors or categories(list(known.value_counts().index))
        fills = known.astype(object).map(colors).dropna()
        legend = [Key(name, color) for name, color in colors.items() if (known == name).any()]
    if len(fills) < len(cells):
        legend.append(Key("No data", theme.NO_DATA))
    texts = cells.astype(object).map(lambda cell: formatted(cell, number_format))
    if margin:
        texts += [f" ± {formatted(cell, number_format)}" if pd.notna(cell) else "" for cell in data[margin]]

    fields = Fields(data, ".1%", label=label, y=strength)
    for name, column in (("fill", fills.reindex(cells.index, fill_value=theme.NO_DATA)), ("text", texts)):
        for position, part in enumerate(column.to_numpy().reshape(len(choices), len(data))):
            fields.drawn[f"{name}{position}"] = part
    grid = Grid(zones.geometry)
    layers = [_zones_layer(fields, choices)]
    if sites is not None:
        layers.append(_sites_layer(sites, grid))
        legend.append(Key("Permit", theme.RED, "dot"))
    spec: Spec = {
        "height": 460 if wide else 380,
        "projection": {"type": "identity", "reflectY": True},
        "layer": layers,
    }
    menu = {"input": "select", "name": "Show", "options": list(range(len(choices))), "labels": choices}
    spec["params"] = [{"name": "choice", "value": 0, **({"bind": menu} if len(choices) > 1 else {})}]
    return Chart(
        title, data if sites is None else sites, spec, note, legend, wide, fields.drawn, grid.outlines()
    )


def _zones_layer(fields: Fields, choices: Sequence[str]) -> Spec:
    label, *strength = fields.tooltip()
    shown = {"field": "text", "type": "nominal", "title": inert(choices[0]) if len(choices) == 1 else "Value"}
    encoding: Spec = {
        "fill": {"field": "fill", "type": "nominal", "scale": None},
        "tooltip": [label, shown, *strength],
    }
    if strength:
        scale = {"domain": [0.25, 0.9], "range": [0.3, 1], "clamp": True}
        encoding["fillOpacity"] = {
            "field": "strength",
            "type": "quantitative",
            "scale": scale,
            "legend": None,
        }
    return {
        "transform": [
            *({"calculate": f"datum['{name}' + choice]", "as": name} for name in ("fill", "text")),
            {"calculate": "isValid(datum.y) ? datum.y : 1", "as": "strength"},
        ],
        "mark": {
            "type": "geoshape",
            "stroke": theme.MUTED,
            "strokeWidth": 0.5 if len(fields.drawn) < 600 else 0.1,
        },
        "encoding": encoding,
    }


def _sites_layer(sites: pd.DataFrame, grid: "Grid") -> Spec:
    east, north = grid.place(sites[["Longitude", "Latitude"]].to_numpy(dtype=float)).round().T
    described = sites.drop(columns=["Longitude", "Latitude"]).dropna(axis=1, how="all")
    rows = (
        described.astype(object).map(formatted).assign(east=east, north=north, size=sites["Homes"].fillna(1))
    )
    area = {"domain": [0, max(float(rows["size"].max()), 8)], "range": [14, 150]}
    return {
        "data": {"values": rows.to_dict("records")},
        "mark": {
            "type": "circle",
            "color": theme.RED,
            "stroke": "white",
            "strokeWidth": 0.75,
            "opacity": 0.9,
        },
        "encoding": {
            "longitude": {"field": "east", "type": "quantitative"},
            "latitude": {"field": "north", "type": "quantitative"},
            "size": {"field": "size", "type": "quantitative", "scale": area, "legend": None},
            "tooltip": [{"field": name, "type": "nominal"} for name in described.columns],
        },
    }


class Grid:
    """A small whole-number grid over some shapes, with east and north at one scale."""

    def __init__(self, shapes: gpd.GeoSeries) -> None:
        self._shapes = (shapes.to_crs(4326) if shapes.crs and shapes.crs.is_projected else shapes).to_numpy()
        corners = shapely.get_coordinates(self._shapes)
        self._middle = np.quantile(corners, 0.5, axis=0, method="lower")
        self._scale = np.array([np.cos(np.radians(self._middle[1])), 1])
        self._scale *= _GRID / np.ptp(self.place(corners), axis=0).max()

    def place(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        # Measuring from the middle keeps a place across the 180th meridian in one piece.
        return np.asarray(((points - self._middle + 180) % 360 - 180) * self._scale)

    def outlines(self) -> list[dict[str, Any]]:
        """The shapes as GeoJSON, without the detail that a page cannot show."""
        return [
            {"type": "MultiPolygon", "coordinates": [_rings(part) for part in shapely.get_parts(shape)]}
            for shape in shapely.simplify(shapely.transform(self._shapes, self.place), 2)
        ]


def _rings(polygon: shapely.Polygon) -> list[Any]:
    return [shapely.get_coordinates(ring).round().astype(int).tolist() for ring in shapely.get_rings(polygon)]
