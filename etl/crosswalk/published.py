"""Crosswalks that others publish: the Census Bureau, NHGIS, LTDB, Lee and Lin, or a plain table."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from tractwise.common.columns import find_column
from tractwise.common.errors import TractwiseError
from tractwise.common.tabular import read_text_frame
from tractwise.common.wording import listed
from tractwise.db import Engine
from tractwise.etl.archives import unpacked
from tractwise.etl.ids import clean_ids, gisjoin_to_geoid, restore_leading_zeros, spell_like, spell_like_layer

# The 2010 relationship files come without a header.
_RELATIONSHIP_2010_WIDTH = 30
_RELATIONSHIP_2010 = {
    3: "GEOID00",
    7: "AREA00",
    12: "GEOID10",
    16: "AREA10",
    18: "AREAPT",
    24: "POP10PT",
    27: "HU10PT",
}
# Weights published to a few decimals can pass 1 by their rounding.
_HIGHEST_WEIGHT = 1.001


class Sides(NamedTuple):
    """The two id columns of a file, in the direction of the crosswalk."""

    source: str
    target: str


class _File:
    def __init__(self, db: Engine, cells: pd.DataFrame, origin: Path, layers: tuple[str, str]) -> None:
        self.db, self.cells, self.origin, self.layers = db, cells, origin, layers

    def column(self, *names: str) -> str | None:
        return find_column(self.cells.columns, *names)

    def matching(self, pattern: str) -> list[str]:
        return [name for name in self.cells.columns if re.fullmatch(pattern, name, re.IGNORECASE)]

    def numbers(self, column: str) -> pd.Series:
        numbers = pd.to_numeric(self.cells[column], errors="coerce").astype("float64")
        unfit = ~(np.isfinite(numbers) & (numbers >= 0))
        if unfit.any():
            row = unfit.idxmax()
            shown = self.cells[column].fillna("")[row]
            raise TractwiseError(
                f'{self.origin}, row {row + 2}: {column} is "{shown}". Give a number from 0 up.'
            )
        return numbers

    def orient(self, first: str, second: str) -> Sides:
        """Which column is the source: the one that its layer's ids or its year suggest, else `first`."""
        known = [
            self.db.frame("select geoid from zones where layer = :layer", layer=name)["geoid"]
            for name in self.layers
        ]

        def evidence(sides: Sides) -> tuple[int, int]:
            ids = [clean_ids(self.cells[column]).dropna().drop_duplicates() for column in sides]
            matches = sum(
                int(spell_like(one, zones).isin(zones).sum()) for one, zones in zip(ids, known, strict=True)
            )
            years = [re.findall(r"\d\d(?!\d)", column)[-1:] for column in sides]
            return matches, sum(
                layer.endswith(tuple(year)) for layer, year in zip(self.layers, years, strict=True)
            )

        return max(Sides(first, second), Sides(second, first), key=evidence)

    def one_way(self, source: str, target: str) -> Sides:
        if self.orient(source, target).source != source:
            raise TractwiseError(
                f"{self.origin} leads from {source} to {target}, and its weights cannot be turned around. "
                "Swap the two layers, or use the file published for the other direction."
            )
        return Sides(source, target)

    def pieces(
        self, sides: Sides, basis: str, weight: pd.Series | float, amount: pd.Series | float = np.nan
    ) -> pd.DataFrame:
        ids = {
            "source_geoid": clean_ids(self.cells[sides.source]),
            "target_geoid": clean_ids(self.cells[sides.target]),
        }
        return pd.DataFrame({"basis": basis, **ids, "weight": weight, "amount": amount})

    def shares(self, sides: Sides, column: str) -> pd.Series:
        """Each row's share of its source's sum; missing for a source whose sum is 0."""
        amounts = self.numbers(column)
        return amounts / amounts.groupby(self.cells[sides.source]).transform("sum")


def read_published(db: Engine, path: Path, source: str, target: str) -> pa.Table:
    """Columns basis, source_geoid, target_geoid, weight and amount, with ids spelt as in the two layers."""
    with unpacked(path) as files:
        tables = [file for file in files if file == path or file.suffix.lower() in (".csv", ".txt")]
        tables = [file for file in tables if file == path or "readme" not in file.name.lower()]
        if len(tables) != 1:
            raise TractwiseError(
                f"{path} holds {len(tables)} tables. Unpack it and name the crosswalk itself."
            )
        file = _File(db, _cells(tables[0]), path, (source, target))
    for layout in _LAYOUTS:
        if (pieces := layout(file)) is not None:
            return weights_table(db, pd.concat(pieces, ignore_index=True), source, target, path)
    raise TractwiseError(
        f"{path} is not a crosswalk that tractwise knows; its columns are {listed(file.cells.columns, 8)}. "
        "Give it the columns source_geoid, target_geoid and weight."
    )


def weights_table(db: Engine, pieces: pd.DataFrame, source: str, target: str, origin: object) -> pa.Table:
    # A blank id marks water or land that the other census did not cover.
    pieces = pieces.dropna(subset=["source_geoid", "target_geoid"]).reset_index(drop=True)
    if pieces.empty:
        raise TractwiseError(f"{origin} holds no pair of ids. Check that it is the right file.")
    for column, layer in (("source_geoid", source), ("target_geoid", target)):
        pieces[column] = spell_like_layer(db, layer, pieces[column])
    pairs = pieces.groupby(["basis", "source_geoid", "target_geoid"], as_index=False).sum(min_count=1)
    if (heaviest := pairs.loc[pairs["weight"].idxmax()])["weight"] > _HIGHEST_WEIGHT:
        raise TractwiseError(
            f'{origin} gives {heaviest["weight"]:g} of "{heaviest["source_geoid"]}" to "{heaviest["target_geoid"]}". '
            "A weight is a share from 0 to 1: divide percentages by 100, and remove repeated rows."
        )
    return pa.Table.from_pandas(pairs, preserve_index=False)


def _cells(path: Path) -> pd.DataFrame:
    cells = read_text_frame(path)
    if len(cells.columns) == _RELATIONSHIP_2010_WIDTH and cells.columns[0].isdecimal():
        return read_text_frame(path, header=False).rename(columns=_RELATIONSHIP_2010).rename(columns=str)
    return cells


def _plain(file: _File) -> list[pd.DataFrame] | None:
    source, target = file.column("source_geoid"), file.column("target_geoid")
    if not (source and target):
        return None
    if (blank := file.cells[[source, target]].isna().any(axis=1)).any():
        raise TractwiseError(
            f"{file.origin}, row {blank.idxmax() + 2}: an id is empty. Fill it in or remove the row."
        )
    weight, basis = file.column("weight"), file.column("basis")
    pieces = file.pieces(Sides(source, target), "area", file.numbers(weight) if weight else 1.0)
    if basis:
        pieces["basis"] = file.cells[basis].fillna("").str.lower()
        if strange := set(pieces["basis"]) - {"area", "people", "housing"}:
            raise TractwiseError(
                f'{file.origin}: basis "{min(strange)}" is unknown. Use area, people or housing.'
            )
    if not weight and len(file.cells.columns) > 2 + bool(basis) and pieces["source_geoid"].duplicated().any():
        raise TractwiseError(
            f"{file.origin} splits zones but has no column named weight. Rename the one that holds it."
        )
    return [pieces if weight else pieces.drop_duplicates()]


def _relationship_2010(file: _File) -> list[pd.DataFrame] | None:
    old, new, area = file.column("GEOID00"), file.column("GEOID10"), file.column("AREAPT")
    if not (old and new and area):
        return None
    sides = file.orient(old, new)
    by_area = file.shares(sides, area).fillna(0)
    counts = {"area": area, "people": file.column("POP10PT"), "housing": file.column("HU10PT")}
    return [
        file.pieces(sides, basis, file.shares(sides, column).fillna(by_area), file.numbers(column))
        for basis, column in counts.items()
        if column
    ]


def _relationship_2020(file: _File) -> list[pd.DataFrame] | None:
    ids, land = (
        sorted(file.matching(r"GEOID_\w+_\d\d"), key=lambda name: name[-2:]),
        file.column("AREALAND_PART"),
    )
    if len(ids) != 2 or not land:
        return None
    sides = file.orient(*ids)
    weight = file.shares(sides, land)
    if whole := file.column(re.sub("(?i)GEOID", "AREALAND", sides.source)):
        # The zone's own area keeps the shares right in a file that was cut down to one county.
        weight = file.numbers(land) / pd.to_numeric(file.cells[whole], errors="coerce").astype("float64")
    if water := file.column("AREAWATER_PART"):
        weight = weight.fillna(file.shares(sides, water))
    return [file.pieces(sides, "area", weight.fillna(0), file.numbers(land))]


def _nhgis(file: _File) -> list[pd.DataFrame] | None:
    by_year: dict[str, str] = {}
    for name in file.matching(r"[a-z]+\d{4}g[je]|GJOIN\d{4}|GEOID[0129]0"):
        year = re.sub(r"\D", "", name)
        # A GEOID serves better than the GISJOIN beside it, and either finds a layer spelt in the other.
        if year not in by_year or name.lower().endswith("ge"):
            by_year[year] = name
    weights = {
        "area": file.column("parea", *file.matching("PAREA_VIA_.*")),
        "people": file.column("wt_pop", "weight"),
        "housing": file.column("wt_hu", "wt_hh"),
    }
    if len(by_year) != 2 or not any(weights.values()):
        return None
    sides = file.one_way(*by_year.values())
    for side in sides:
        file.cells[side] = restore_leading_zeros(gisjoin_to_geoid(clean_ids(file.cells[side])))
    file.cells = file.cells.dropna(subset=list(sides))
    return [file.pieces(sides, basis, file.numbers(column)) for basis, column in weights.items() if column]


def _ltdb(file: _File) -> list[pd.DataFrame] | None:
    ids, weight = file.matching(r"trtid\d\d"), file.column("weight")
    if len(ids) != 2 or not weight:
        return None
    sides = file.one_way(*sorted(ids, key=lambda name: name.endswith("10")))
    for side in sides:
        file.cells[side] = clean_ids(file.cells[side]).str.pad(11, fillchar="0")
    return [file.pieces(sides, "people", file.numbers(weight))]


def _lee_and_lin(file: _File) -> list[pd.DataFrame] | None:
    ids, area = sorted(file.matching(r"gisjoin\d{4}"), key=str.lower), file.column("area")
    if len(ids) != 2 or not area:
        return None
    sides = file.orient(*ids)
    return [file.pieces(sides, "area", file.shares(sides, area).fillna(0), file.numbers(area))]


_LAYOUTS: tuple[Callable[[_File], list[pd.DataFrame] | None], ...] = (
    _plain,
    _relationship_2010,
    _relationship_2020,
    _nhgis,
    _ltdb,
    _lee_and_lin,
)
