"""Overlap areas by the kernel, a spatial partition at a time, so that memory does not grow with the layers."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import shapely
from numpy.typing import NDArray

from tractwise.common.parallel import local_workers, parallel_map
from tractwise.db import Engine, script
from tractwise.etl.crosswalk.kernel import Polygons, overlap_areas, prepare, read_rings

_MOST_VERTICES = 1_000_000
_TOO_FEW_TO_SHARE = 10_000


class Overlaps(NamedTuple):
    """Both tables have columns source_geoid, target_geoid and overlap_m2."""

    pieces: pa.Table
    between_targets: pa.Table


class _Partition(NamedTuple):
    sources: pa.Table
    targets: pa.Table
    srid: int
    compare_targets: bool


def kernel_overlaps(db: Engine, source: str, target: str, *, compare_targets: bool) -> Overlaps:
    extents = db.arrow(
        "select srid, vertices, longitude, latitude, west, south, east, north from tractwise_store.shapes "
        "where layer = :layer",
        layer=source,
    )
    zones = {name: extents[name].to_numpy() for name in extents.column_names}
    limit = min(_MOST_VERTICES, max(_TOO_FEW_TO_SHARE, 1.2 * zones["vertices"].sum() / local_workers()))
    groups = [
        group
        for srid in np.unique(zones["srid"])
        for group in _split(zones, np.flatnonzero(zones["srid"] == srid), limit)
    ]
    partitions = (_fetch(db, source, target, zones, group, compare_targets) for group in groups)
    found = parallel_map(
        _overlay, partitions, f"Overlaying {source} on {target}", total=len(groups), threads=True
    )
    return Overlaps(*(pa.concat_tables(tables) for tables in zip(*found, strict=True)))


def _split(
    zones: dict[str, NDArray[Any]], group: NDArray[np.intp], limit: float
) -> Iterator[NDArray[np.intp]]:
    """Halve a group of zones across its longer side until each half has few enough vertices."""
    vertices = zones["vertices"][group]
    position = max(zones["longitude"][group], zones["latitude"][group], key=np.ptp)
    if vertices.sum() <= limit or np.ptp(position) == 0:
        yield group
        return
    order = np.argsort(position)
    middle = position[order[np.searchsorted(vertices[order].cumsum(), vertices.sum() / 2)]]
    # Zones at the same position stay together, so that each group is all that lies in a rectangle.
    first_half = position < middle if middle > position.min() else position <= middle
    yield from _split(zones, group[first_half], limit)
    yield from _split(zones, group[~first_half], limit)


def _fetch(
    db: Engine,
    source: str,
    target: str,
    zones: dict[str, NDArray[Any]],
    group: NDArray[np.intp],
    compare_targets: bool,
) -> _Partition:
    def rectangle(*columns: str) -> dict[str, float]:
        west, south, east, north = (zones[column][group] for column in columns)
        return {
            "west": float(west.min()),
            "south": float(south.min()),
            "east": float(east.max()),
            "north": float(north.max()),
        }

    srid = int(zones["srid"][group[0]])
    points = rectangle("longitude", "latitude", "longitude", "latitude")
    sources = db.arrow(script("crosswalk/partition_sources"), layer=source, srid=srid, **points)
    targets = db.arrow(
        script("crosswalk/partition_targets"), layer=target, **rectangle("west", "south", "east", "north")
    )
    return _Partition(sources, targets, srid, compare_targets)


def _overlay(partition: _Partition) -> Overlaps:
    source_ids, target_ids = partition.sources["geoid"], partition.targets["geoid"]
    none = np.zeros(0, np.int64)
    between_targets = pieces = _table(source_ids, target_ids, none, none, np.zeros(0))
    if len(target_ids):
        sources, targets = (
            _polygons(partition.sources, partition.srid),
            _polygons(partition.targets, partition.srid),
        )
        index = shapely.STRtree(_diagonals(targets))
        i, j = index.query(_diagonals(sources))
        pieces = _table(source_ids, target_ids, i, j, overlap_areas(sources, targets, i, j))
        if partition.compare_targets:
            i, j = index.query(index.geometries)
            i, j = i[i < j], j[i < j]
            between_targets = _table(target_ids, target_ids, i, j, overlap_areas(targets, targets, i, j))
    return Overlaps(pieces, between_targets)


def _polygons(zones: pa.Table, srid: int) -> Polygons:
    return prepare(read_rings(zones["wkb"].combine_chunks()), srid)


def _diagonals(polygons: Polygons) -> Any:
    """The cheapest shapes with the polygons' bounding boxes."""
    return shapely.linestrings(polygons.boxes.reshape(-1, 2, 2))


def _table(
    source_ids: pa.ChunkedArray,
    target_ids: pa.ChunkedArray,
    i: NDArray[np.int64],
    j: NDArray[np.int64],
    areas: NDArray[np.float64],
) -> pa.Table:
    # Zones that only touch leave rounding error, far below a square centimetre.
    real = areas > 1e-4
    return pa.table(
        {
            "source_geoid": source_ids.take(i[real]),
            "target_geoid": target_ids.take(j[real]),
            "overlap_m2": areas[real],
        }
    )
