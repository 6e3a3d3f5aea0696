"""A file as rows of text, before anything is known of its header."""

import csv
import io
import json
import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date, datetime, time
from itertools import chain, islice
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from tractwise.common.columns import find_column
from tractwise.common.errors import TractwiseError
from tractwise.common.tabular.decoding import detect_encoding, open_bytes, read_text
from tractwise.common.wording import suggestion

TEXT = pa.large_string()
_HEAD_ROWS = 60
_SEPARATORS = (",", "\t", ";", "|")
_EXCEL_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_STATA_START = re.compile(rb"<stata_dta>|[\x69-\x73][\x01\x02]\x01")
_LARGEST_EXACT_INTEGER = 2**53

Row = list[str]


class Grid(ABC):
    head: list[Row]
    """The first rows, trimmed."""
    separator: str | None = None
    sheets: Sequence[str] = ()
    sheet: str | None = None
    starts_with_header = False

    @abstractmethod
    def read(self, start: int, width: int, positions: Sequence[int]) -> list[pa.Array]:
        """Some columns of the rows from `start` on, of which none may have more than `width` cells."""


def open_grid(path: Path, origin: str, sheet: str | None = None) -> Grid:
    with open_bytes(path) as file:
        start = file.read(2048)
    if start.startswith(_EXCEL_STARTS):
        return _workbook(path, origin, sheet)
    if start.startswith(b"PAR1") or _STATA_START.match(start):
        return _TypedGrid(read_typed(path, origin))
    letters = start.translate(None, b"\x00\xff\xfe\xef\xbb\xbf").lstrip()
    if re.match(rb'\[\s*[\[{\]]|\{\s*["}]', letters):
        return _json(path, origin)
    if re.match(rb"(?i)<(!doctype|html|\?xml|head)", letters):
        raise TractwiseError(
            f"{origin} is a web page, not a table. Open it in a browser to see why, and download the data again."
        )
    return _DelimitedGrid(path, origin)


def read_typed(path: Path, origin: str) -> pa.Table:
    """A Parquet or Stata file, with its own types."""
    import pandas as pd
    from pyarrow import parquet

    with open_bytes(path) as file:
        content = file.read()
    try:
        if content.startswith(b"PAR1"):
            return parquet.read_table(pa.BufferReader(content))
        frame = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
        return pa.Table.from_pandas(frame, preserve_index=False)
    except Exception as error:  # Both libraries raise whatever a damaged byte happens to cause.
        raise TractwiseError(
            f"{origin} is damaged or cut off ({error}). Save or download it again."
        ) from error


class _RowGrid(Grid):
    def __init__(self, rows: list[Row], origin: str) -> None:
        self._rows, self._origin = rows, origin
        self.head = [[cell.strip() for cell in row] for row in rows[:_HEAD_ROWS]]

    def read(self, start: int, width: int, positions: Sequence[int]) -> list[pa.Array]:
        return _columns(self._rows[start:], start, width, positions, self._origin)


class _TypedGrid(Grid):
    starts_with_header = True

    def __init__(self, table: pa.Table) -> None:
        plain = [
            position
            for position, field in enumerate(table.schema)
            if not (
                pa.types.is_nested(field.type) or "binary" in str(field.type) or field.name.startswith("__")
            )
        ]
        self._table = table.select(plain)
        first = [_as_text(column).fill_null("").to_pylist() for column in self._table[:_HEAD_ROWS].columns]
        self.head = [self._table.column_names, *map(list, zip(*first, strict=True))]

    def read(self, start: int, width: int, positions: Sequence[int]) -> list[pa.Array]:
        return [_as_text(self._table.column(position)[max(start - 1, 0) :]) for position in positions]


class _DelimitedGrid(Grid):
    separator: str

    def __init__(self, path: Path, origin: str) -> None:
        self._path, self._origin, self._encoding = path, origin, detect_encoding(path)
        with self._lines() as lines:
            first = list(islice(lines, 4 * _HEAD_ROWS))
        if any("\x00" in line.rstrip("\x00") for line in first):
            raise TractwiseError(f"{origin} is not a table. Give a CSV, Excel, Parquet, Stata or JSON file.")
        declared = re.fullmatch(r'"?sep=(.)"?', first[0].rstrip("\r\n")) if first else None
        self.separator = declared[1] if declared else max(_SEPARATORS, key=lambda mark: _fit(first, mark))
        self.head = [[cell.strip() for cell in row] for row in islice(self._split(first), _HEAD_ROWS)]
        if declared:
            self.head[0] = []

    def read(self, start: int, width: int, positions: Sequence[int]) -> list[pa.Array]:
        with suppress(pa.ArrowInvalid, UnicodeError):
            return self._read_regular(start, width, positions)
        rows = self.rows()
        if rows and 1 < len(rows[-1]) < width and not self._last_line.endswith(("\n", "\r")):
            if all(len(row) >= width for row in rows[start:-1] if len(row) > 1) and _has_digit(rows[-1][1:]):
                raise TractwiseError(
                    f"{self._origin}, row {len(rows)}: the file stops in the middle of a row. Download it again."
                )
        return _columns(rows[start:], start, width, positions, self._origin)

    def rows(self) -> list[Row]:
        """Every row, however long."""
        with self._lines() as lines:
            content = list(lines)
        self._last_line = content[-1] if content else ""
        rows = list(self._split(content))
        self._refuse_open_quote(rows)
        return rows

    def _read_regular(self, start: int, width: int, positions: Sequence[int]) -> list[pa.Array]:
        """Arrow's reader is many times faster than Python's, but takes only rows of one length."""
        if any("\n" in cell or "\r" in cell for row in self.head[:start] for cell in row):
            raise pa.ArrowInvalid("Arrow would skip lines, not rows")
        if any(cell.startswith('"') or cell.endswith('"') for cell in self._plain_cells()):
            raise pa.ArrowInvalid("Arrow does not see a quote that follows a space")
        names = [str(position) for position in range(width)]
        with open_bytes(self._path) as file:
            table = arrow_csv.read_csv(
                file,
                arrow_csv.ReadOptions(
                    column_names=names, skip_rows=start, encoding=self._encoding, block_size=2**23
                ),
                arrow_csv.ParseOptions(
                    delimiter=self.separator, newlines_in_values=True, ignore_empty_lines=False
                ),
                arrow_csv.ConvertOptions(
                    column_types=dict.fromkeys(names, TEXT),
                    include_columns=[names[position] for position in positions],
                    strings_can_be_null=True,
                    null_values=[""],
                ),
            )
        if table.num_rows and "\n" in (table.columns[-1][-1].as_py() or ""):
            raise pa.ArrowInvalid("an open quote may have swallowed the last rows")
        return list(table.columns)

    def _plain_cells(self) -> Iterator[str]:
        with self._lines() as lines:
            rows = csv.reader(list(islice(lines, _HEAD_ROWS)), delimiter=self.separator)
            return (cell.strip() for row in rows for cell in row)

    def _refuse_open_quote(self, rows: list[Row]) -> None:
        if rows and rows[-1] and rows[-1][-1].count(self.separator) and "\n" in rows[-1][-1]:
            if not self._last_line.rstrip().endswith('"'):
                raise TractwiseError(
                    f"{self._origin}, row {len(rows)}: a quotation mark is never closed. Close or remove it."
                )

    def _split(self, lines: Iterable[str]) -> Iterator[Row]:
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True)
        try:
            yield from reader
        except csv.Error as error:
            raise TractwiseError(
                f"{self._origin}, near row {reader.line_num}: {error}. Look for an unclosed quotation mark."
            ) from error

    @contextmanager
    def _lines(self) -> Iterator[Iterator[str]]:
        with open_bytes(self._path) as file:
            text = io.TextIOWrapper(file, self._encoding, errors="replace", newline="")  # type: ignore[type-var]
            first = text.readline().removeprefix("\ufeff").removeprefix("ï»¿")
            yield (line for line in chain([first], text) if line.strip("\x1a\x00"))


def read_rows(grid: Grid) -> list[Row]:
    """Every row as it stands, for layouts whose rows differ in length."""
    if isinstance(grid, _DelimitedGrid):
        rows = grid.rows()
    elif isinstance(grid, _RowGrid):
        rows = grid._rows
    else:
        width = len(grid.head[0])
        columns = [column.fill_null("").to_pylist() for column in grid.read(1, width, range(width))]
        rows = [grid.head[0], *map(list, zip(*columns, strict=True))]
    return [[cell.strip() for cell in row] for row in rows]


def _fit(lines: list[str], separator: str) -> tuple[int, int]:
    """How many rows a separator cuts to the commonest width, and that width."""
    try:
        widths = Counter(map(len, csv.reader(lines, delimiter=separator, skipinitialspace=True)))
    except csv.Error:
        return 0, 0
    return max(((rows, width) for width, rows in widths.items() if width > 1), default=(0, 0))


def _has_digit(cells: Row) -> bool:
    return any(re.fullmatch(r"[-\d.,]*", cell) for cell in cells)


def _columns(
    rows: list[Row], start: int, width: int, positions: Sequence[int], origin: str
) -> list[pa.Array]:
    for number, row in enumerate(rows, start + 1):
        if len(row) > width and any(cell.strip() for cell in row[width:]) and _has_digit(row[1:]):
            raise TractwiseError(
                f"{origin}, row {number}: it has {len(row)} cells, and the header has {width}. "
                "Put quotation marks around any cell that holds the separator, such as 1,204."
            )
    return [
        pa.array([row[position] or None if position < len(row) else None for row in rows], TEXT)
        for position in positions
    ]


def _workbook(path: Path, origin: str, wanted: str | None) -> Grid:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with open_bytes(path) as file:
            book = CalamineWorkbook.from_filelike(io.BytesIO(file.read()))
        if wanted:
            name = find_column(book.sheet_names, wanted)
            if name is None:
                raise TractwiseError(
                    f'{origin} has no sheet "{wanted}". {suggestion(wanted, book.sheet_names)}'
                )
            sheet = book.get_sheet_by_name(name)
        else:
            tables = (one for one in map(book.get_sheet_by_name, book.sheet_names) if _is_table(one))
            sheet = next(tables, None) or book.get_sheet_by_index(0)
        rows = [list(map(_cell_text, row)) for row in sheet.to_python(skip_empty_area=False)]
    except CalamineError as error:
        raise TractwiseError(
            f"{origin} is not a readable workbook ({error}). Save it again as .xlsx."
        ) from error
    grid = _RowGrid(rows, origin)
    grid.sheets, grid.sheet = book.sheet_names, sheet.name
    return grid


def _is_table(sheet: Any) -> bool:
    """A cover sheet has one column, or no number."""
    cells = chain.from_iterable(sheet.to_python(nrows=_HEAD_ROWS))
    return (
        sheet.width > 1
        and sheet.height > 1
        and _has_digit([_cell_text(cell) for cell in cells if cell != ""])
    )


def _json(path: Path, origin: str) -> Grid:
    try:
        content = json.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise TractwiseError(f"{origin} is not valid JSON ({error}). Download it again.") from error
    if isinstance(content, dict):
        features = content.get("features")
        is_collection = isinstance(features, list) and all(isinstance(one, dict) for one in features)
        content = [one.get("properties") or {} for one in content["features"]] if is_collection else [content]
    if all(isinstance(record, dict) for record in content):
        names = list(dict.fromkeys(chain.from_iterable(content)))
        content = [names, *([record.get(name) for name in names] for record in content)]
    if not all(isinstance(row, list) for row in content):
        raise TractwiseError(f"{origin} holds no table. Give a JSON list of rows or of records.")
    grid = _RowGrid([list(map(_cell_text, row)) for row in content], origin)
    grid.starts_with_header = True
    return grid


def _cell_text(cell: object) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < _LARGEST_EXACT_INTEGER:
        return str(int(cell))
    if isinstance(cell, datetime):
        return cell.date().isoformat() if cell.time() == time() else cell.isoformat(" ")
    if isinstance(cell, date):
        return cell.isoformat()
    return "" if cell is None else str(cell)


def _as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_floating(column.type):
        column = pc.if_else(pc.is_nan(column), None, column)
    # Whole numbers may be ids, which must not turn into 2.7e+10; midnights are dates.
    plainer = pa.int64() if pa.types.is_floating(column.type) else None
    with suppress(pa.ArrowInvalid):
        column = column.cast(pa.date32() if pa.types.is_timestamp(column.type) else plainer or column.type)
    return column.cast(TEXT)
