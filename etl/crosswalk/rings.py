"""Stored multipolygons as flat arrays, read straight from WKB: shape objects would cost more than the overlay."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numba import njit
from numpy.typing import NDArray

from tractwise.common.arrays import Floats

Integers = NDArray[np.int64]

_HAS_SRID = 0x20  # PostGIS sets this bit of the type, and puts the SRID before the count of parts.


class Rings(NamedTuple):
    """Ring r owns points point_starts[r] to [r + 1], and polygon p owns rings ring_starts[p] to [p + 1]."""

    x: Floats
    y: Floats
    point_starts: Integers
    is_outer: NDArray[np.bool_]
    ring_starts: Integers


def read_rings(wkb: pa.Array) -> Rings:
    """The rings of little-endian, two-dimensional WKB multipolygons, which is how zones are stored."""
    wkb = wkb.cast(pa.large_binary())
    _, offsets, content = wkb.buffers()
    starts = np.frombuffer(offsets, np.int64)[wkb.offset : wkb.offset + len(wkb) + 1]
    points, point_starts, is_outer, ring_starts = _parse_wkb(np.frombuffer(content, np.uint8), starts)
    return Rings(points[0::2], points[1::2], point_starts, is_outer, ring_starts)


@njit(cache=True, nogil=True)
def _parse_wkb(
    content: NDArray[np.uint8], starts: Integers
) -> tuple[Floats, Integers, NDArray[np.bool_], Integers]:
    size = starts[-1] - starts[0]
    points = np.empty(size // 8)
    point_bytes = points.view(np.uint8)
    # The smallest ring takes 68 bytes: a count and four points.
    point_starts, is_outer = np.zeros(size // 68 + 2, np.int64), np.zeros(size // 68 + 1, np.bool_)
    ring_starts = np.zeros(len(starts), np.int64)
    rings = 0
    for p in range(len(starts) - 1):
        at = starts[p] + (13 if content[starts[p] + 4] & _HAS_SRID else 9)
        for _ in range(_count_before(content, at)):
            at += 9
            for r in range(_count_before(content, at)):
                at += 4
                count = _count_before(content, at)
                ring, copy = content[at : at + 16 * count], point_bytes[16 * point_starts[rings] :]
                for byte in range(len(ring)):
                    copy[byte] = ring[byte]
                at += 16 * count
                is_outer[rings], point_starts[rings + 1] = r == 0, point_starts[rings] + count
                rings += 1
        ring_starts[p + 1] = rings
    return points[: 2 * point_starts[rings]], point_starts[: rings + 1], is_outer[:rings], ring_starts


@njit(cache=True, nogil=True, inline="always")
def _count_before(content: NDArray[np.uint8], at: int) -> int:
    count = 0
    for byte in range(at - 1, at - 5, -1):
        count = count * 256 + int(content[byte])
    return count
