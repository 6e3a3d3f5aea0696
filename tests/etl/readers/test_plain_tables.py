import pandas as pd
import pytest

from support.tables import has_note, rows, spans, stored, write
from tractwise.common.errors import TractwiseError

SHAPES = {
    "wide": "GeoID,Year,pop,POP_MOE\n1001020100.0,2019,10,2\n1001020100.0,2020,11,3",
    "lone margin": "geoid,year,county,pop,moe\n01001020100,2019,Autauga,10,2\n01001020100,2020,Autauga,11,3",
    "long": "geoid,year,variable,value,moe\n01001020100,2019,pop,10,2\n01001020100,2020,POP,11,3",
    "tidycensus names": "GEOID,year,popE,popM\n01001020100,2019,10,2\n01001020100,2020,11,3",
    "years in names": "fips,pop_2019,pop_2019_moe,2020 pop,2020 pop_moe\n1.001020100E+09,10,2,11,3",
    "years as headers": "geoid,variable,2019,2019_moe,2020,2020_moe\n'01001020100,pop,10,2,11,3",
    "id in parts": "state,county,tract,year,pop,pop_moe\nAL,1,201.00,2019,10,2\nAL,1,201.00,2020,11,3",
    "row of totals": "geoid,year,pop,pop_moe\n01001020100,2019,10,2\n01001020100,2020,11,3\nTotal,,21,",
    "repeated row": "gisjoin,year,pop,pop_moe\n"
    + "G0100010020100,2019,10,2\n" * 2
    + "G0100010020100,2020,11,3",
}


@pytest.mark.parametrize("shape", SHAPES)
def test_shapes_of_one_table(duck, tmp_path, shape):
    duck.load_table(write(tmp_path, "a.csv", SHAPES[shape]), "tracts")
    assert stored(duck, "geoid, dataset, year, variable, estimate, moe") == [
        ("01001020100", "user", 2019, "pop", 10, 2),
        ("01001020100", "user", 2020, "pop", 11, 3),
    ]


@pytest.mark.parametrize(
    ("header", "cells", "last"),
    [
        ("year", ["2015-2019"], "2015-01-01 2019-12-31"),
        ("date", ["2020-02"], "2020-02-01 2020-02-29"),
        ("month", ["Feb 2020"], "2020-02-01 2020-02-29"),
        ("year,month", ["2020,2"], "2020-02-01 2020-02-29"),
        ("date", ["43861"], "2020-01-01 2020-01-31"),
        ("period", ["2020Q2"], "2020-04-01 2020-06-30"),
        ("date", ["1/1/2020", "2/1/2020", "3/1/2020"], "2020-03-01 2020-03-31"),
        ("date", ["01/01/2020", "01/02/2020", "01/03/2020"], "2020-03-01 2020-03-31"),
        ("date", ["2018-12-31", "2019-12-31", "2020-12-31 00:00:00"], "2020-01-01 2020-12-31"),
        ("date", ["2020-01-02", "2020-01-09", "2020-01-16"], "2020-01-10 2020-01-16"),
        ("period_start,period_end", ["2020-01-01,2020-06-30"], "2020-01-01 2020-06-30"),
    ],
)
def test_periods(duck, tmp_path, header, cells, last):
    text = "\n".join([f"id,{header},units", *(f"a,{cell},5" for cell in cells)])
    duck.load_table(write(tmp_path, "a.csv", text), "t", dataset="mine")
    assert spans(duck)[-1] == f"mine {last}"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("geoid,pop\na,1\nb,2\nc,l2", 'row 4: "l2" in column pop is not a number'),
        ("geoid,pop\na,1\n\nb,2\na,3", 'rows 2 and 5: zone "a" has two different values of pop'),
        ("geoid,kind,pop\na,x,1\na,y,3", "two different values"),
        ("geoid,pop\na,1\n,2", "row 3: the id"),
        ("geoid,pop\n2.7053E+10,1\n2.7053E+10,1", "row 2: a spreadsheet has rounded the id"),
        ("geoid,pop,Pop\na,1,2", "twice"),
        ("geoid,pop,pop_moe\na,1,-4", "row 2: the margin"),
        ("geoid,pop,homes,moe\na,1,2,3", "could be the margin of pop, homes"),
        ("geoid,date,pop\na,03/04/2020,1", "row 2: .* day or the month first"),
        ("geoid,year,pop\na,2020,1\na,soon,1", 'row 3: "soon" in column year'),
        ("geoid,pop\n1400000US27053000101,1\n,2", "row 3: the id"),
        ("fips,median2014,l50_4", "no rows"),
        ("geoid,pop", "no rows"),
        ("geoid,name\na,b", "no column of numbers"),
        ("pop,homes\n1,2", "Name one with --id"),
    ],
)
def test_a_fault_is_named_and_nothing_is_loaded(duck, tmp_path, text, message):
    files = [write(tmp_path, "good.csv", "geoid,jobs\na,1"), write(tmp_path, "bad.csv", text)]
    with pytest.raises(TractwiseError, match=rf"bad\.csv.*{message}.*Nothing was loaded"):
        duck.load_table(files, "t", year=2020)
    assert rows(duck, "select count(*) from loads") == [(0,)]


def test_kinds_are_guessed_from_names_and_values(duck, tmp_path):
    text = 'geoid,zip,low_income,MEDGRENT,white,vacant,aid,medicaid\na,55401,5,900,0.5,4%,"$1,200",7'
    result = duck.load_table(write(tmp_path, "a.csv", text), "t", year=2020)
    assert rows(duck, "select variable, kind, dollars from variables order by lower(variable)") == [
        ("aid", "count", True),
        ("low_income", "count", False),
        ("MEDGRENT", "undeclared", True),
        ("medicaid", "count", False),
        ("vacant", "undeclared", False),
        ("white", "undeclared", False),
    ]
    assert has_note(result, "Taken as counts: low_income, aid, medicaid")
    assert has_note(result, "Left out as words or codes: zip")


def test_a_column_of_categories_makes_variables(duck, tmp_path):
    text = "id,type,beds,units\na,flat,1,5\na,house,2,6\nb,flat,1,7\nb,house,2,8"
    duck.load_table(path := write(tmp_path, "a.csv", text), "guessed", year=2020, columns="units")
    duck.load_table(path, "told", year=2020, by="beds")
    assert stored(duck, "layer, variable, estimate", "geoid = 'b'") == [
        ("told", "units_1", 7),
        ("told", "units_2", 8),
        ("guessed", "units_flat", 7),
        ("guessed", "units_house", 8),
    ]


def test_renaming_gives_names_and_roles(duck, tmp_path):
    path = write(tmp_path, "a.csv", "geoid,when,WHITENH,WHITENH_moe,rent,err\na,2019,5,1,3501,9")
    rename = {"when": "year", "whitenh": "b03002_003", "rent": "B25064_001", "err": "rent_moe"}
    duck.load_table(path, "t", rename=rename, dataset="acs5")
    assert stored(duck, "variable, estimate, moe, left(note, 3)") == [
        ("B03002_003", 5, 1, None),
        ("B25064_001", 3501, 9, "top"),
    ]
    with pytest.raises(TractwiseError, match='Did you mean "WHITENH"'):
        duck.load_table(path, "t", year=2019, rename={"WHITNH": "x"})


def test_a_data_frame_loads_like_a_file(duck):
    frame = pd.DataFrame({"geoid": [1001020100.0], "pop": [7]}).set_index("geoid")
    assert duck.load_table(frame, "t", year=2020).changed
    assert stored(duck) == [("01001020100", "pop", 7)]
    assert not duck.load_table(frame, "t", year=2020).changed
