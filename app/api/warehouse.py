"""A warehouse, with one method for each command. Each imports its machinery when it is called."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Self

from tractwise.api.target import PathLike, find_warehouse
from tractwise.common.errors import TractwiseError
from tractwise.db import Engine, open_warehouse

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd

    from tractwise.etl.crosswalk.reporting import CrosswalkResult
    from tractwise.etl.loads import LoadResult


def connect(
    target: PathLike | None = None, *, read_only: bool = False, scheduler: str | None = None
) -> Warehouse:
    """The warehouse at a `.duckdb` path or `postgresql://` URL. It is created on first write.

    Without a target: TRACTWISE_DB, else the one that ./tractwise.toml names, else ./tractwise.duckdb.
    `read_only` leaves a DuckDB file open to other readers. `scheduler` is a Dask scheduler's address.
    """
    return Warehouse(find_warehouse(target), read_only=read_only, scheduler=scheduler)


class Warehouse:
    """Made by `tractwise.connect`. Close it, or use it in a `with` block, to let other programs open the file."""

    def __init__(self, target: str, *, read_only: bool = False, scheduler: str | None = None) -> None:
        self._target = target
        self._read_only = read_only
        self._scheduler = scheduler
        self._db: Engine | None = None

    def load_zones(
        self,
        source: PathLike | gpd.GeoDataFrame | Sequence[PathLike],
        layer: str,
        *,
        id: str | None = None,
        name: str | None = None,
        crs: str | int | None = None,
        counts: str | Sequence[str] = (),
        year: int | None = None,
        dataset: str = "user",
        file_layer: str | None = None,
        numbered: bool = False,
        replace: bool = False,
    ) -> LoadResult:
        """Load polygons, lines or points from files or a GeoDataFrame into a layer."""
        from tractwise.etl.zones.loading import ZoneOptions, load_zones

        crs = f"EPSG:{crs}" if isinstance(crs, int) else crs
        options = ZoneOptions(id, name, crs, _names(counts), year, dataset, file_layer, numbered, replace)
        sources = [source] if hasattr(source, "geometry") else _paths(source)
        with self._writing() as db:
            return load_zones(db, sources, layer, options)

    def load_table(
        self,
        source: PathLike | Sequence[PathLike],
        layer: str,
        *,
        year: int | None = None,
        id: str | None = None,
        dataset: str | None = None,
        rates: Mapping[str, str] | None = None,
        counts: str | Sequence[str] = (),
        rename: Mapping[str, str] | None = None,
    ) -> LoadResult:
        """Load tables of values for a layer's zones. `rates` maps each rate or median to its base."""
        from tractwise.etl.tables import TableOptions, load_table

        options = TableOptions(year, id, dataset, dict(rates or {}), _names(counts), dict(rename or {}))
        with self._writing() as db:
            return load_table(db, _paths(source), layer, options)

    def crosswalk(
        self,
        source: str,
        target: str,
        *,
        name: str = "default",
        normalize: bool = False,
        erase: str | None = None,
        blocks: str | None = None,
        people: str | None = None,
        housing: str | None = None,
        target_density: str | None = None,
        year: int | None = None,
        nest: str | None = None,
        from_file: PathLike | None = None,
        overlay: str | None = None,
        sliver: float | None = None,
    ) -> CrosswalkResult:
        """Build a crosswalk, by area unless another method is chosen, and move the source's values across."""
        from tractwise.common.settings import validate
        from tractwise.etl.crosswalk.building import build_crosswalk
        from tractwise.etl.crosswalk.recipes import Recipe

        given = {
            "normalize": normalize,
            "erase": erase,
            "blocks": blocks,
            "people": people,
            "housing": housing,
            "target_density": target_density,
            "year": year,
            "nest": nest,
            "from_file": from_file and os.fspath(from_file),
            "overlay": overlay,
            "sliver": sliver,
        }
        recipe = validate(
            Recipe, {key: value for key, value in given.items() if value is not None}, "crosswalk"
        )
        with self._writing() as db:
            return build_crosswalk(db, source, target, name, recipe)

    def sql(self, query: str, /, **values: object) -> pd.DataFrame:
        """Run a query, with `values` bound to each `:name`. A query that selects shapes gives a GeoDataFrame."""
        return self._open().frame(query, **values)

    def close(self) -> None:
        if self._db is not None:
            self._db.close()
            self._db = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _open(self, *, create: bool = False) -> Engine:
        if self._db is None:
            self._db = open_warehouse(self._target, write=not self._read_only, create=create)
        return self._db

    @contextmanager
    def _writing(self) -> Iterator[Engine]:
        from tractwise.common.parallel import use_scheduler

        if self._read_only:
            raise TractwiseError(
                "this warehouse was opened with read_only. Connect again without it to write."
            )
        with use_scheduler(self._scheduler):
            yield self._open(create=True)


def _paths(source: PathLike | Sequence[PathLike]) -> list[Path]:
    paths = [Path(source)] if isinstance(source, str | os.PathLike) else [Path(path) for path in source]
    if not paths:
        raise TractwiseError("no file was given. Name at least one.")
    return [path.expanduser() for path in paths]


def _names(names: str | Sequence[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)
