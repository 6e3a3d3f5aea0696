import gzip
import unicodedata

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tractwise.common.errors import TractwiseError
from tractwise.common.tabular import Table, read_frame, read_text_frame
from tractwise.common.tabular.numbers import NumberStyle, parse_numbers

CLEAN = "geoid,name,pop,rent\n01001,Doña Ana,1204,850.5\n01003,Cañon,37,\n"
EXPECTED = {
    "geoid": ["01001", "01003"],
    "name": ["Doña Ana", "Cañon"],
    "pop": [1204, 37],
    "rent": [850.5, None],
}

SAVED = {
    "clean": CLEAN.encode(),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    **{name: CLEAN.encode(name) for name in ("cp1252", "mac_roman", "cp850")},
    "separate accents": unicodedata.normalize("NFD", CLEAN).encode(),
    "no-break spaces": CLEAN.replace(" ", "\xa0").encode(),
    "stray byte": ("Año, según\n" + CLEAN).encode().replace("Cañon".encode(), "Cañon".encode("cp1252")),
    "code fence": f"```csv\n{CLEAN}```\n".encode(),
    "gzip": gzip.compress(CLEAN.encode()),
    "windows lines": CLEAN.replace("\n", "\r\n").encode(),
    "old mac lines": CLEAN.replace("\n", "\r").encode(),
    "no last line break": CLEAN.rstrip("\n").encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "pipes": CLEAN.replace(",", "|").encode(),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").replace("1204", "1.204").encode(),
    "declared separator": ("sep=;\n" + CLEAN.replace(",", ";")).encode(),
    "thousands and dollars": CLEAN.replace("1204", '"1,204"').replace("850.5", "$850.50").encode(),
    "spaces": CLEAN.replace("1204", '"1,204"').replace(",D", " , D").replace(',"', ', "').encode(),
    "title": ("People and rents\n\n" + CLEAN).encode(),
    "padded title": ("People and rents,,,\n,,,\n" + CLEAN).encode(),
    "title with commas": ("People, homes, rents, and more\n" + CLEAN).encode(),
    "title of two lines": ('"People\nand rents",,,\n' + CLEAN).encode(),
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n").encode(),
    "trailing separators": CLEAN.replace("\n", ",\n").encode(),
    "trailing cells dropped": CLEAN.replace("37,", "37").encode(),
    "footnotes": (CLEAN + "\nSource: a survey, 2020\nFigures are rounded to whole people.\n").encode(),
    "two files joined": CLEAN.replace("01003", "geoid,name,pop,rent\n01003").encode(),
    "missing word": CLEAN.replace("37,", "37,#N/A").encode(),
    "json": b'[["geoid","name","pop","rent"],["01001","Do\\u00f1a Ana",1204,850.5],["01003","Ca\\u00f1on","37",null]]',
}


def as_lists(frame):
    return frame.astype(object).where(frame.notna(), None).to_dict("list")


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_reads_like_a_clean_one(tmp_path, form):
    (tmp_path / "table").write_bytes(SAVED[form])
    assert as_lists(read_frame(tmp_path / "table", ["GEOID"])) == EXPECTED


@pytest.mark.parametrize("suffix", ["xlsx", "parquet", "dta"])
def test_binary_formats_are_told_by_content(tmp_path, suffix):
    frame, path = pd.DataFrame(EXPECTED).assign(big=[270530001011001.0, np.nan]), tmp_path / f"table.{suffix}"
    if suffix == "dta":
        frame.to_stata(path, write_index=False, version=118)
    else:
        getattr(frame, "to_excel" if suffix == "xlsx" else "to_parquet")(path, index=False)
    path = path.rename(tmp_path / "table.csv")
    assert as_lists(read_frame(path, ["geoid"]).drop(columns="big")) == EXPECTED
    assert as_lists(read_text_frame(path))["big"] == ["270530001011001", None]


def test_a_cover_sheet_is_passed_over_and_any_sheet_can_be_named(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        pd.DataFrame({"About": ["Generated for a test"]}).to_excel(book, sheet_name="Cover", index=False)
        for name in ("First", "Second"):
            pd.DataFrame({"id": ["a"], name: [1]}).to_excel(book, sheet_name=name, index=False, startrow=3)
    assert Table(path).columns == ["id", "First"]
    assert Table(path, sheet="second").cells().index.tolist() == [5]
    with pytest.raises(TractwiseError, match='Did you mean "Second"'):
        Table(path, sheet="Secnd")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"<!DOCTYPE html><html>", "a web page"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not a table"),
        (b"PAR1broken", "damaged or cut off"),
        (b"PK\x03\x04broken", "not a readable workbook"),
        (gzip.compress(b"a,b\n1,2\n" * 99, mtime=0)[:-12], "not a whole gzip"),
        (b'[["a","b"],["1"', "not valid JSON"),
        (b"id,a,b\nx,1,2\ny,1,204,3\n", "row 3: it has 4 cells"),
        (b"id,a,b\nx,1,2\ny,1", "row 3: the file stops in the middle"),
        (b'id,a,b\nx,1,"2\ny,3,4\n', "row 2: a quotation mark is never closed"),
        (b"id,a,a\nx,1,2\n", 'two different columns named "a"'),
        (b"id;a\nx;12\n\ny;1,204\n", 'row 4: "1,204" in column a could be 1204 or 1.204'),
        (b"id;a\nx;1.204\n", "could be 1204 or 1.204"),
        (b'id,a,b\nx,"1,204","0,5"\n', "could be 1204 or 1.204"),
        (b'id,a\nx,1.5\ny,2.5\nz,"1.204,5"\n', 'row 4: "1.204,5" in column a has another decimal mark'),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, content, message):
    (tmp_path / "bad.csv").write_bytes(content)
    with pytest.raises(TractwiseError, match=rf"bad\.csv.*{message}"):
        read_frame(tmp_path / "bad.csv")


def parsed(cells, **style):
    frame = pd.DataFrame({"a": cells}, dtype="string[pyarrow]")
    return parse_numbers(frame, NumberStyle(**style), "file")["a"].tolist()


@pytest.mark.parametrize(
    ("cells", "style", "numbers"),
    [
        (["1,204", "12"], {"separator": ","}, [1204, 12]),
        (["1,204", "1,204,500"], {"separator": "\t"}, [1204, 1204500]),
        (["1,204", "0,523"], {"separator": ";"}, [1.204, 0.523]),
        (["1.204"], {"separator": ";", "decimal": ","}, [1204]),
        (["1.204"], {"separator": ";", "expect": "whole"}, [1204]),
        (["9,800"], {"separator": ";", "expect": "small"}, [9.8]),
        (
            ["($1,204.50)", "-$3", "\u22124", "12.5%", "1\xa0204", "1e3", "±7"],
            {},
            [-1204.5, -3, -4, 12.5, 1204, 1000, 7],
        ),
    ],
)
def test_spellings_of_numbers(cells, style, numbers):
    assert parsed(cells, **style) == numbers


@pytest.mark.parametrize("cell", ["inf", "1e999", "12,34,5", "1 2", "0x10", "5+", "1_000"])
def test_near_numbers_are_refused(cell):
    with pytest.raises(TractwiseError, match="row 1"):
        parsed(["1", cell])


@settings(max_examples=40)
@given(
    st.lists(st.integers(-(10**11), 10**11), min_size=1, max_size=6),
    st.sampled_from([",.", ".,", " ,", "'."]),
)
def test_amounts_survive_any_locale(cents, marks):
    cells = [f"{amount / 100:,.2f}".translate(str.maketrans(",.", marks)) for amount in cents]
    assert parsed(cells, separator=";") == [amount / 100 for amount in cents]
