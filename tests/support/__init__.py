"""What the tests share besides fixtures."""

import csv
import os
import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import shapely

ROOT = Path(__file__).parents[2]
REAL_DATA = Path(os.environ.get("TRACTWISE_TEST_DATA") or ROOT.parent / "shared" / "data").resolve()


def box(west, south, east, north):
    """A rectangle given in kilometres from a spot in Minnesota, in the metres of EPSG:5070."""
    return shapely.box(200e3 + west * 1e3, 2400e3 + south * 1e3, 200e3 + east * 1e3, 2400e3 + north * 1e3)


def point(east, north):
    return shapely.Point(200e3 + east * 1e3, 2400e3 + north * 1e3)


def zones(shapes, crs=5070, **columns):
    """A GeoDataFrame from a mapping of id to shape."""
    return gpd.GeoDataFrame({"geoid": list(shapes), **columns}, geometry=list(shapes.values()), crs=crs)


def write_csv(path, **columns):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([list(columns), *zip(*columns.values(), strict=True)])
    return path


def lookup(wh, query, **values):
    """A two-column query as a dict, with None for NULL."""
    frame = wh.sql(query, **values).astype(object)
    return dict(frame.where(frame.notna(), None).itertuples(index=False))


def run_process(*arguments, cwd=None, env=None):
    """The command line in a process of its own. The `cli` fixture is much faster."""
    command = [sys.executable, "-m", "tractwise", *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, env={**os.environ, **(env or {})}, capture_output=True, text=True)
