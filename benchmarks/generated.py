"""Generated tracts and blocks of any number, at the detail of TIGER/Line files."""

import geopandas as gpd
import numpy as np
import shapely

TRACTS_PER_COUNTY = 27
COUNTIES_PER_STATE = 60
STATES = [code for code in range(1, 57) if code not in (3, 7, 14, 43, 52)] + [60, 66, 69, 72, 78]

_WEST, _SOUTH, _TRACT_DEGREES = -105.0, 31.0, 0.05
_POINTS_PER_SIDE = 100


def tracts(count: int, seed: int, like: int | None = None) -> gpd.GeoDataFrame:
    """About `count` tracts of 400 vertices that tile a square: the one that `like` tracts fill, if given.

    Two seeds share no border, which is the hardest case for an overlay.
    """
    side = round(count**0.5)
    step = round((like or count) ** 0.5) * _TRACT_DEGREES / side
    rng = np.random.default_rng(seed)
    corners = np.stack(np.meshgrid(*[np.arange(side + 1.0)] * 2, indexing="ij"), axis=-1)
    corners[1:-1, 1:-1] += rng.uniform(-0.2, 0.2, (side - 1, side - 1, 2))
    across = _borders(corners[:-1], corners[1:], rng, wiggle_axis=1)
    up = _borders(corners[:, :-1], corners[:, 1:], rng, wiggle_axis=0)
    sides = (across[:, :-1, :-1], up[1:, :, :-1], across[:, 1:, :0:-1], up[:-1, :, :0:-1])
    rings = np.concatenate(sides, axis=2).reshape(side * side, -1, 2) * step + (_WEST, _SOUTH)
    # Counties and states are compact runs of tracts, as real ones are.
    column, row = np.divmod(np.arange(side * side), side)
    order = np.lexsort((column, row, column // 5 % 8, row // 40, column // 40))
    county, tract = np.divmod(np.arange(side * side), TRACTS_PER_COUNTY)
    state, county = np.divmod(county, COUNTIES_PER_STATE)
    ids = [
        f"{STATES[s]:02}{2 * c + 1:03}{100 * (t + 1):06}"
        for s, c, t in zip(state, county, tract, strict=True)
    ]
    return gpd.GeoDataFrame({"GEOID": ids}, geometry=shapely.polygons(rings[order]), crs=4269)


def blocks(count: int, like: int, seed: int) -> gpd.GeoDataFrame:
    """Block points with people and homes, over the square that `like` tracts fill."""
    rng = np.random.default_rng(seed)
    width = round(like**0.5) * _TRACT_DEGREES
    x, y = rng.uniform(0, width, (2, count))
    order = np.lexsort((x, y // 0.25, x // 2))
    people = rng.poisson(rng.gamma(0.6, 68, count))
    columns = {
        "GEOID": np.char.zfill((np.arange(count) + 10**14).astype(str), 15),
        "people": people,
        "homes": rng.binomial(people, 0.42),
    }
    return gpd.GeoDataFrame(columns, geometry=shapely.points(x[order] + _WEST, y[order] + _SOUTH), crs=4269)


def _borders(starts: np.ndarray, ends: np.ndarray, rng: np.random.Generator, wiggle_axis: int) -> np.ndarray:
    along = np.linspace(0, 1, _POINTS_PER_SIDE + 1)
    points = starts[..., None, :] * (1 - along[:, None]) + ends[..., None, :] * along[:, None]
    walk = rng.normal(0, 0.006, points.shape[:-1]).cumsum(axis=-1)
    points[..., wiggle_axis] += walk * 4 * along * (1 - along)
    return points
