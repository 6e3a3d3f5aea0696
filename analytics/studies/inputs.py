"""A study's inputs: files beside it, or queries on the warehouse."""

from __future__ import annotations

from collections.abc import Callable, Collection
from pathlib import Path
from typing import TYPE_CHECKING

from tractwise.common.columns import require_column
from tractwise.common.errors import TractwiseError
from tractwise.common.settings import Settings
from tractwise.db import Engine, QueryError

if TYPE_CHECKING:
    import pandas as pd


class Query(Settings):
    query: str


Input = str | Query

_CENSUS_CODES = [-111_111_111 * digit for digit in range(1, 10)]


class Inputs:
    """Reads what a study asks for, and remembers it so that a refresh knows when to run the study again."""

    def __init__(self, folder: Path, open_warehouse: Callable[[], Engine]) -> None:
        self.folder = folder
        self._open_warehouse = open_warehouse
        self.files: set[Path] = set()
        self.queries: set[str] = set()
        self.read_warehouse_freely = False

    @property
    def warehouse(self) -> Engine:
        """For a study that runs SQL of its own. It is opened only when asked for."""
        self.read_warehouse_freely = True
        return self._open_warehouse()

    def frame(
        self, source: Input, key: str, *, text: Collection[str] = (), numbers: Collection[str] = ()
    ) -> pd.DataFrame:
        """The input that the study's `key` names.

        The `text` and `numbers` columns must be there, in any letter case, and come back spelt as given here,
        as strings and as floats. Other columns come back as they are.
        """
        if isinstance(source, Query):
            origin, frame = f"the query of {key}", self._query(source.query, key)
        else:
            from tractwise.common.tabular import read_frame

            path = self.folder / Path(source).expanduser()
            self.files.add(path)
            origin, frame = str(path), read_frame(path, text)
        if frame.empty:
            raise TractwiseError(f"{origin} has no rows. Check the study's key {key}.")
        found = {name: frame[require_column(frame.columns, name, origin)] for name in (*text, *numbers)}
        frame = frame.drop(columns=[cells.name for cells in found.values()])
        return frame.assign(
            **{n: _text(cells) if n in text else _numbers(cells, origin) for n, cells in found.items()}
        )

    def _query(self, sql: str, key: str) -> pd.DataFrame:
        self.queries.add(sql)
        try:
            return self._open_warehouse().frame(sql)
        except QueryError as error:
            raise TractwiseError(
                f"the query of {key} failed: {error}\nTry it with `tractwise sql`."
            ) from error


def _text(cells: pd.Series) -> pd.Series:
    if cells.dtype.kind == "f" and (cells.dropna() % 1 == 0).all():
        cells = cells.astype("Int64")
    return cells.astype("string")


def _numbers(cells: pd.Series, origin: str) -> pd.Series:
    import pandas as pd

    if cells.dtype.kind not in "fiub":  # R and pandas write flags as words.
        cells = cells.astype("string").replace({"(?i)^(true|yes)$": "1", "(?i)^(false|no)$": "0"}, regex=True)
    numbers = pd.to_numeric(cells, errors="coerce").astype("float64")
    if (unfit := cells.notna() & (~(numbers.abs() < float("inf")) | numbers.isin(_CENSUS_CODES))).any():
        row = int(unfit.to_numpy().argmax())
        raise TractwiseError(
            f'{origin}, data row {row + 1}: "{cells.iloc[row]}" in column {cells.name} is not a number. '
            "Correct it, or leave it blank if it is unknown."
        )
    return numbers
