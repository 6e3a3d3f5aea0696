"""Zone ids, which reach us in many spellings of the same thing."""

import pandas as pd
import pyarrow as pa

from tractwise.db import Engine

CENSUS_ID_LENGTHS = {"state": 2, "county": 5, "place": 7, "tract": 11, "block-group": 12, "block": 15}

# A GISJOIN adds a digit after the state and the county. It is 0 unless the unit no longer exists.
_GISJOIN_FORMS = (
    (r"^G(\d\d)0$", r"\1"),
    (r"^G(\d\d)0(\d{5})$", r"\1\2"),
    (r"^G(\d\d)0(\d{3})0(|\d{6}|\d{7}|\d{10})$", r"\1\2\3"),
)


def clean_ids(cells: pd.Series) -> pd.Series:
    """Ids as trimmed text, without a float's `.0` or a `1400000US` prefix. Blanks become missing."""
    if pd.api.types.is_float_dtype(cells) and (cells.dropna() % 1 == 0).all():
        cells = cells.astype("Int64")
    ids = cells.astype("string[pyarrow]").str.strip().str.replace(r"^\d{3}\w{2,4}US(\w)", r"\1", regex=True)
    # Tract 1.10 is not tract 1.1, so a decimal point goes only if no id needs it.
    if not ids.str.contains(r"^\d+\.\d*[1-9]").any():
        ids = ids.str.replace(r"^(\d+)\.0+$", r"\1", regex=True)
    return ids.mask(ids == "")


def restore_leading_zeros(ids: pd.Series) -> pd.Series:
    """Pad census ids that were stored as numbers, which cost states 01 to 09 their first digit."""
    lengths = ids.str.len()
    longest = int(lengths.max()) if ids.notna().any() else 0
    width = longest if longest in CENSUS_ID_LENGTHS.values() else longest + 1
    if width not in CENSUS_ID_LENGTHS.values() or lengths.min() < width - 1 or not ids.str.isdigit().all():
        return ids
    return ids.str.pad(width, fillchar="0")


def gisjoin_to_geoid(ids: pd.Series) -> pd.Series:
    """The GEOID of each GISJOIN that has one; other ids are left as they are."""
    # Until 1990 a tract code without a suffix had four digits.
    ids = ids.mask(ids.str.fullmatch(r"G\d\d0\d{3}0\d{4}", na=False), ids + "00")
    for pattern, replacement in _GISJOIN_FORMS:
        ids = ids.str.replace(pattern, replacement, regex=True)
    return ids


def spell_like(ids: pd.Series, known: pd.Series) -> pd.Series:
    """Give each id the spelling of the known id that it stands for, if exactly one does."""
    ids, known = ids.astype("string[pyarrow]"), known.astype("string[pyarrow]")
    strangers = ids[~ids.isin(known)]
    if strangers.empty or known.empty:
        return ids
    spellings = pd.Series(known.to_numpy(), index=_match_key(known))
    spellings = spellings[~spellings.index.duplicated(keep=False)]
    return _match_key(strangers).map(spellings).astype(ids.dtype).reindex(ids.index).fillna(ids)


def spell_like_layer(db: Engine, layer: str, ids: pd.Series) -> pd.Series:
    known = db.arrow("select geoid from zones where layer = :layer", layer=layer)["geoid"]
    return spell_like(ids, known.cast(pa.string()).to_pandas())


def _match_key(ids: pd.Series) -> pd.Series:
    return gisjoin_to_geoid(ids.str.upper()).str.replace(r"^0+(\d+)$", r"\1", regex=True)
