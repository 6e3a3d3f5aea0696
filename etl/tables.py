"""`load table`: from tables in files to observations."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

import pandas as pd
import pyarrow as pa

from tractwise.common.columns import find_column, require_column
from tractwise.common.errors import TractwiseError
from tractwise.common.tabular import read_text_frame
from tractwise.common.wording import counted, listed
from tractwise.db import Engine
from tractwise.db.catalogue import register
from tractwise.db.layers import ensure_layer
from tractwise.db.periods import Period
from tractwise.db.variables import declared, describe
from tractwise.etl.dependents import update_dependents, update_variables
from tractwise.etl.ids import clean_ids, spell_like_layer
from tractwise.etl.loads import Load, LoadResult, combined_hash, file_hash
from tractwise.etl.observations import (
    Series,
    add_shapeless_zones,
    orphan_notes,
    undeclared_note,
    unpivot,
    values_of_load,
    write_observations,
)


@dataclass(frozen=True)
class TableOptions:
    year: int | None = None
    id: str | None = None
    dataset: str | None = None
    rates: Mapping[str, str] = field(default_factory=dict)
    counts: tuple[str, ...] = ()
    rename: Mapping[str, str] = field(default_factory=dict)


def load_table(
    db: Engine, paths: Sequence[Path], layer: str, options: TableOptions, shown_as: Sequence[str] = ()
) -> LoadResult:
    """Load tables in one transaction. `shown_as` gives each file's name for the record, such as its URL."""
    source = "; ".join(shown_as or [str(path.resolve()) for path in paths])
    load = Load("table", layer, source, combined_hash(map(file_hash, paths)), asdict(options))
    if options.year is None:
        raise TractwiseError(f"{paths[0]} does not say which year it describes. Pass --year.")
    with db.transaction():
        ensure_layer(db, layer)
        if (earlier := load.earlier(db)) and values_of_load(db, layer, earlier[0]) == earlier[1]:
            return LoadResult(
                layer, earlier[1], False, f"{layer} already holds these values; nothing changed."
            )
        wide = pd.concat([_read_wide(path, options) for path in paths])
        wide.index = spell_like_layer(db, layer, pd.Series(wide.index))
        wide = wide[~wide.reset_index().duplicated().to_numpy()].sort_index()
        if wide.index.has_duplicates:
            raise TractwiseError(
                f'{paths[0]}: zone "{wide.index[wide.index.duplicated()][0]}" has two rows with different values. '
                "Nothing was loaded. Remove one."
            )
        names = [name for name in wide.columns if not name.lower().endswith("_moe")]
        declarations = [declared(name, "rate", base) for name, base in options.rates.items()]
        declarations += [declared(name, "count") for name in options.counts]
        guesses = [_guess(name, wide[name]) for name in names]
        catalogue, redeclared = register(db, [*guesses, *declarations])
        variables = [catalogue[name.lower()] for name in names]
        dataset = options.dataset or "user"
        series = [
            Series(dataset, Period.ending(options.year, dataset), variable.name) for variable in variables
        ]
        margins = wide.reindex(columns=[find_column(wide.columns, f"{name}_moe") for name in names])
        ids = pa.array(wide.index)
        values = unpivot(ids, wide[names].to_numpy("float64"), margins.to_numpy("float64"))
        series_ids = write_observations(db, layer, series, values, load.record(db, len(values)))
        ids_added = add_shapeless_zones(db, layer, ids)
        notes = orphan_notes(db, layer)
        if assumed := [v.name for v in variables if (v.origin, v.kind) == ("assumed", "count")]:
            notes.append(f"Taken as counts: {listed(assumed)}.")
        if unmoved := [variable.name for variable in variables if variable.kind == "undeclared"]:
            notes.append(undeclared_note(unmoved))
        notes += update_dependents(db, layer, series_ids=series_ids, ids_added=ids_added)
        update_variables(db, redeclared)
    return LoadResult(
        layer, len(values), True, f"Loaded {counted(len(values), 'value')} into {layer}.", tuple(notes)
    )


def _guess(name: str, cells: pd.Series):  # type: ignore[no-untyped-def]
    variable = describe(name)
    shares = cells.dropna().between(0, 1).all() and (cells.dropna() % 1 != 0).any()
    return replace(variable, kind="undeclared") if shares and variable.origin == "assumed" else variable


def _read_wide(path: Path, options: TableOptions) -> pd.DataFrame:
    cells = read_text_frame(path)
    id_column = require_column(cells.columns, options.id or "geoid", path)
    ids = clean_ids(cells.pop(id_column))
    if ids.isna().any():
        raise TractwiseError(f"{path}, row {ids.isna().idxmax() + 2}: the id is empty. Fill it in.")
    numbers = cells.apply(pd.to_numeric, errors="coerce").astype("float64")
    numbers = numbers.loc[:, numbers.notna().any() | cells.isna().all()]
    for column in numbers.columns:
        if (unread := numbers[column].isna() & cells[column].notna()).any():
            row = unread.idxmax()
            raise TractwiseError(
                f'{path}, row {row + 2}: "{cells[column][row]}" in column {column} is no number.'
            )
    renamed = {require_column(numbers.columns, old, path): new for old, new in options.rename.items()}
    return numbers.rename(columns=renamed).set_axis(ids)
