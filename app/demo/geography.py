"""The map of a made-up state: cities of blocks, and the tracts and neighborhoods that the blocks form."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

STATE, POSTAL, STATE_NAME = "99", "ZZ", "Demo"
"""No real state has these codes."""

FEATURED, NEIGHBOR, SMALL_TOWN = "Sampleton", "Twin Sample", "Little Fable"
CITIES = (
    *(FEATURED, NEIGHBOR, SMALL_TOWN, "Conjecture", "Draftwood", "Exampleville", "Fauxville", "Fictionburg"),
    *("Figment", "Hypothesis", "Imaginary Bay", "Ipsum Park", "Lorem City", "Make-Believe", "Mockford"),
    *("Mythport", "Notional City", "Pretend Point", "Proxy Lake", "Replica Ridge", "Simulton", "Specimen"),
    "Unreal Rapids",
)
PLACES = tuple(f"{1000 * (city + 1):05}" for city in range(len(CITIES)))
COUNTIES = tuple(f"{2 * city + 1:03}" for city in range(len(CITIES)))
VINTAGES = (2000, 2010, 2020)

_TREES = ("Alder", "Birch", "Cedar", "Elm", "Hazel", "Linden", "Maple", "Willow")
_NEIGHBORHOODS = [f"{tree} {kind}" for kind in ("Park", "Hill", "Flats", "Commons") for tree in _TREES]
_COLUMNS, _ROWS, _BLOCK_KM = 30, 26, 0.42
_PEER_SIDE, _PEER_BLOCK_KM = 2, 5.0
_DOWNTOWN, _LAKE = (17.0, 15.0), (7.5, 8.5)
# Open ocean, so that nobody takes the map for a real place.
_ORIGIN, _KM_PER_DEGREE = np.array([-45.0, 35.0]), np.array([91.2, 111.0])

Labels = NDArray[np.int64]


@dataclass(frozen=True)
class Geography:
    """`blocks` has a row for each block: its city, zones and character. The featured city's come first."""

    blocks: gpd.GeoDataFrame
    lake: shapely.Polygon

    def dissolved(self, column: str) -> gpd.GeoDataFrame:
        return self.blocks[[column, "geometry"]].dissolve(column, method="coverage", as_index=False)


def draw_geography(random: np.random.Generator) -> Geography:
    featured, lake = _featured_city(random)
    blocks = pd.concat(
        [featured, *(_peer_city(city, random) for city in range(1, len(CITIES)))], ignore_index=True
    )
    county = STATE + blocks["city"].map(COUNTIES.__getitem__)
    for vintage in VINTAGES:
        blocks[f"tract{vintage}"] = county + blocks[f"tract{vintage}"].map("{:06}".format)
    blocks["block"] = blocks["tract2020"] + (1000 + blocks.groupby("tract2020").cumcount()).astype(str)
    blocks["place"] = STATE + blocks["city"].map(PLACES.__getitem__)
    return Geography(gpd.GeoDataFrame(blocks, crs=4269), lake)


def _featured_city(random: np.random.Generator) -> tuple[pd.DataFrame, shapely.Polygon]:
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(_COLUMNS), np.arange(_ROWS)))
    corners = ((x < 5) & (y > 19)) | ((x > 24) & (y < 6)) | ((x > 26) & (y > 21)) | ((x < 3) & (y < 3))
    x, y = x[~corners], y[~corners]

    def near(east: float, north: float, reach: float) -> NDArray[np.float64]:
        return np.asarray(np.exp(-((x + 0.5 - east) ** 2 + (y + 0.5 - north) ** 2) / (2 * reach**2)))

    angles = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    shore = (1.9 + 0.35 * np.sin(3 * angles + 1))[:, None] * np.column_stack(
        [np.cos(angles), 1.2 * np.sin(angles)]
    )
    lake = shapely.Polygon(_LAKE + shore)
    cells = shapely.box(x, y, x + 1, y + 1)
    land = 1 - shapely.area(shapely.intersection(cells, lake))
    central = np.clip(near(*_DOWNTOWN, 5.5) + 0.5 * near(12, 7, 2.5), 0, 1)
    size = np.where(land > 0.3, land, 0) * (0.55 + 1.5 * central) * random.lognormal(0, 0.25, len(x))
    affluence = 1.5 * near(*_LAKE, 5) + 0.8 * near(27, 10, 4) - 1.4 * near(10, 21, 4.5) - near(18, 9, 3)
    minority = (
        1.6 * near(10, 21, 4.5) + 1.4 * near(18, 8, 3.5) + 0.7 * near(22, 21, 3) - 0.8 * near(*_LAKE, 5)
    )
    growth = 0.002 + 0.022 * near(*_DOWNTOWN, 3.5) - 0.008 * near(10, 21, 4)
    tracts = {2000: 100 * (1 + _partition(x, y, size, 40, random))}
    for earlier, later in pairwise(VINTAGES):
        tracts[later] = _redrawn(tracts[earlier], x, y, size * (1 + growth) ** (later - 1960))
    columns: dict[str, Any] = {
        "city": 0,
        "size": size / size.sum(),
        "central": central,
        "affluence": _standardized(affluence + random.normal(0, 0.15, len(x))),
        "minority": _standardized(minority),
        "hispanic_side": near(18, 8, 6) - near(10, 21, 6),
        "growth": growth,
        "neighborhood": np.array(_NEIGHBORHOODS)[_partition(x, y, np.ones(len(x)), 30, random)],
        "is_single_family": (central < 0.4) & (x != 13) & (y != 17) & (size > 0),
        **{f"tract{vintage}": codes for vintage, codes in tracts.items()},
        "geometry": _placed(cells, 0, _BLOCK_KM),
    }
    return pd.DataFrame(columns), _placed(lake, 0, _BLOCK_KM)


def _peer_city(city: int, random: np.random.Generator) -> pd.DataFrame:
    """A few blocks, each a tract that never changes."""
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(_PEER_SIDE), np.arange(_PEER_SIDE)))
    affluence = _standardized(random.normal(size=len(x)))
    columns: dict[str, Any] = {
        "city": city,
        "size": 1 / len(x),
        "central": random.permutation(np.linspace(0.1, 0.85, len(x))),
        "affluence": affluence,
        "minority": _standardized(random.normal(0, 0.7, len(x)) - affluence),
        "hispanic_side": random.normal(0, 0.5, len(x)),
        "growth": random.normal(0.008, 0.003),
        "is_single_family": False,
        **{f"tract{vintage}": 100 * (1 + np.arange(len(x))) for vintage in VINTAGES},
        "geometry": _placed(shapely.box(x, y, x + 1, y + 1), city, _PEER_BLOCK_KM),
    }
    return pd.DataFrame(columns)


def _placed(shapes: Any, city: int, block_km: float) -> Any:
    """From a city's grid to longitude and latitude, with a gentle bend in its streets."""

    def bend(at: NDArray[np.float64]) -> NDArray[np.float64]:
        km = at * block_km
        km += 0.22 * np.sin(km[:, ::-1] * [0.75, 0.6] + km * 0.3)
        return np.asarray(_ORIGIN + (km + 25 * np.array(divmod(city, 6))) / _KM_PER_DEGREE).round(6)

    return shapely.transform(shapes, bend)


def _partition(
    x: Labels, y: Labels, size: NDArray[np.float64], parts: int, random: np.random.Generator
) -> Labels:
    """Numbers from 0 for zones of roughly equal size, made by cutting the largest in two again and again."""
    labels = np.zeros(len(x), dtype=np.int64)
    for new in range(1, parts):
        largest = labels == np.bincount(labels, size).argmax()
        labels[_far_side(largest, x, y, random.uniform(0.38, 0.62))] = new
    return labels


def _far_side(zone: NDArray[np.bool_], x: Labels, y: Labels, cut: float) -> NDArray[np.bool_]:
    along = x if np.ptp(x[zone]) > np.ptp(y[zone]) else y
    return np.asarray(zone & (along > along[zone].min() + cut * np.ptp(along[zone])))


def _redrawn(codes: Labels, x: Labels, y: Labels, size: NDArray[np.float64]) -> Labels:
    """The next census's tracts: the six largest are split, and the two smallest each join a neighbor."""
    by_size = pd.Series(size).groupby(codes).sum().sort_values().index
    codes = codes.copy()
    for code in by_size[-6:]:
        zone, suffix = codes == code, codes[codes // 100 == code // 100].max()
        codes[zone] = suffix + 1
        codes[_far_side(zone, x, y, 0.5)] = suffix + 2
    for code in by_size[:2]:
        if (zone := codes == code).any():
            touching = (np.abs(x[:, None] - x[zone]) + np.abs(y[:, None] - y[zone]) == 1).any(axis=1) & ~zone
            neighbor = np.bincount(codes[touching]).argmax()
            codes[zone | (codes == neighbor)] = (codes.max() // 100 + 1) * 100
    return codes


def _standardized(values: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray((values - values.mean()) / values.std())
