import itertools
from contextlib import closing

import pytest

import tractwise
from support import write_csv
from tractwise.analytics.indicators import IndicatorSettings, compute_indicators
from tractwise.db import open_warehouse


class Bench:
    """A warehouse, with short ways to load a few counts and to read an indicator back."""

    def __init__(self, wh, db, folder):
        self.wh, self.db, self.folder = wh, db, folder
        self._files = itertools.count()

    def load(self, layer, geoids, year=2019, dataset="acs5", **columns):
        path = write_csv(self.folder / f"table{next(self._files)}.csv", geoid=geoids, **columns)
        self.wh.load_table(path, layer, year=year, dataset=dataset, id="geoid")

    def link(self, source, target, pieces):
        """A crosswalk from rows of source id, target id and weight."""
        sources, targets, weights = zip(*pieces, strict=True)
        path = self.folder / f"link{next(self._files)}.csv"
        write_csv(path, source_geoid=sources, target_geoid=targets, weight=weights)
        self.wh.crosswalk(source, target, from_file=path)

    def compute(self, *layers, **settings):
        return compute_indicators(self.db, IndicatorSettings(**settings), layers, self.folder)

    def read(self, indicator, layer, column="value", year=None):
        """By id for headline rows, and by id and breakdown for the others."""
        rows = self.db.rows(
            f"select geoid, breakdown, {column}, year from indicators where indicator = :name and layer = :layer",
            name=indicator,
            layer=layer,
        )
        rows = [row for row in rows if year in (None, row[3])]
        found = {
            geoid if breakdown is None else (geoid, breakdown): cell for geoid, breakdown, cell, _ in rows
        }
        assert len(found) == len(rows)
        return found


@pytest.fixture(scope="module")
def shared_bench(engine, empty_warehouse, tmp_path_factory):
    with (
        empty_warehouse(engine) as target,
        tractwise.connect(target) as wh,
        closing(open_warehouse(target)) as db,
    ):
        yield Bench(wh, db, tmp_path_factory.mktemp("tables"))


@pytest.fixture
def bench(wh, db, tmp_path):
    return Bench(wh, db, tmp_path)
