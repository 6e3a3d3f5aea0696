"""Plain CSV and Parquet files as data frames."""

from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

import pandas as pd

from tractwise.common.errors import TractwiseError


def read_text_frame(path: Path, *, header: bool = True) -> pd.DataFrame:
    """Every cell of a delimited file as trimmed text, with blanks missing."""
    try:
        with path.open("rb") as file:
            first_line = file.readline()
        separator = max(",;|\t", key=lambda mark: first_line.count(mark.encode()))
        frame = pd.read_csv(
            path, sep=separator, dtype="string", header=0 if header else None, keep_default_na=False
        )
    except OSError as error:
        raise TractwiseError(f"cannot read {path}: {error.strerror}. Check the path.") from error
    except ValueError as error:
        raise TractwiseError(f"{path} is not a readable table: {error}. Save it as UTF-8 CSV.") from error
    return frame.apply(lambda cells: cells.str.strip().replace({"": None, "NA": None}))


def read_frame(path: Path, text_columns: Collection[str] = ()) -> pd.DataFrame:
    """A table with numbers where a whole column holds them. `text_columns` stay text, zeros and all."""
    if path.suffix.lower() == ".parquet":
        return pd.read_parquet(path)
    frame = read_text_frame(path)
    keep = {name.lower() for name in text_columns}
    for column in frame.columns:
        if column.lower() not in keep:
            with suppress(ValueError):
                frame[column] = frame[column].astype("float64")
    return frame
