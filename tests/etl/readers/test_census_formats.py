import json
import zipfile

import pytest

from support.tables import has_note, rows, spans, stored, write
from tractwise.common.errors import TractwiseError

FULL = "geoid, variable, estimate, moe, note"
LAYOUTS = {
    "ACSDT5Y2019.B25003-Data.csv": """
        "GEO_ID","NAME","B25003_001E","B25003_001M",
        "Geography","Geographic Area Name","Estimate!!Total:","Margin of Error!!Total:",
        "1400000US01001020100","Tract 201","1204","35",""",
    "ACSDT5Y2019.B25003_data_with_overlays_2021-01-01T101010.csv": """
        b25003_001e;b25003_001m;geo_id;name
        Estimate!!Total:;Margin of Error!!Total:;id;Geographic Area Name
        1.204;35;1400000US01001020100;Tract 201""",
    "ACS_19_5YR_B25003_with_ann.csv": """
        GEO.id,GEO.id2,GEO.display-label,HD01_VD01,HD02_VD01
        Id,Id2,Geography,Estimate; Total:,Margin of Error; Total:
        1400000US01001020100,1001020100,Tract 201,1204,35""",
    "acsdt5y2019-b25003.dat": "GEO_ID|B25003_E001|B25003_M001\n1400000US01001020100|1204|35",
    "acs2019_5yr_B25003_14000US01001020100.csv": """
        geoid,name,B25003001,"B25003001, Error"
        14000US01001020100,Tract 201,1204,35""",
    "api_2019.json": '[["B25003_001E","B25003_001M","state","county","tract"],["1204","35","01","001","020100"]]',
    "api_through_excel_2019.csv": 'B25003_001E,B25003_001M,state,county,tract\n"1,204",35,1,1,20100',
    "tidycensus_long_2019.csv": "GEOID,NAME,variable,estimate,moe\n1001020100,Tract 201,B25003_001,1204,35",
    "tidycensus_wide_2019.csv": '"","GEOID","NAME","B25003_001E","B25003_001M"\n"1","01001020100","Tract 201",1204,35',
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_same_value(duck, tmp_path, name):
    duck.load_table(write(tmp_path, name, LAYOUTS[name]), "tracts")
    assert stored(duck, FULL) == [("01001020100", "B25003_001", 1204, 35, None)]
    assert spans(duck) == ["acs5 2015-01-01 2019-12-31"]


def test_sentinels_and_symbols(wh, tmp_path):
    cases = {
        "-666666666,-222222222": (None, None, "too few observations"),
        "-,**": (None, None, "too few observations"),
        "N,N": (None, None, "too few cases"),
        "-888888888,-888888888": (None, None, "not applicable"),
        "(X),(X)": (None, None, "not applicable"),
        "666666666,": (None, None, "too few observations"),
        "500,-555555555": (500, 0, ""),
        "500,*****": (500, 0, ""),
        "500,**": (500, None, "no margin"),
        "0,12": (0, 12, ""),
        ",": (None, None, ""),
        '"250,000+",***': (250000, None, "top-coded:"),
        '"2,500-",***': (2500, None, "bottom-coded:"),
        "250001,-333333333": (250001, None, "top-coded:"),
        "2499,-333333333": (2499, None, "bottom-coded:"),
        "250000,***": (250000, None, "top-coded:"),
        "2500,***": (2500, None, "bottom-coded:"),
        "250001,": (250001, None, "top-coded:"),
    }
    lines = [f"1400000US270530001{number:02},{cells}" for number, cells in enumerate(cases)]
    wh.load_table(
        write(tmp_path, "a.csv", "\n".join(["GEO_ID,B19013_001E,B19013_001M", *lines])), "t", year=2019
    )
    for found, (estimate, moe, start) in zip(stored(wh, "estimate, moe, note"), cases.values(), strict=True):
        assert found[:2] == (estimate, moe)
        assert found[2].startswith(start) if start else found[2] is None


def test_an_annotation_overrules_its_number(duck, tmp_path):
    table = [
        ["B25064_001E", "B25064_001EA", "B25064_001M", "B25064_001MA", "state"],
        ["0", "(X)", "0", "(X)", "01"],
        ["3500", "3,500+", "7", "*****", "02"],
    ]
    duck.load_table(write(tmp_path, "a.json", json.dumps(table)), "states", year=2019)
    assert stored(duck, "geoid, estimate, moe, left(note, 9)") == [
        ("01", None, None, "not appli"),
        ("02", 3500, 0, "top-coded"),
    ]


def test_the_top_code_of_rent_moved_in_2015(duck, tmp_path):
    duck.load_table(
        write(tmp_path, "a.csv", "geoid,year,B25064_001\na,2014,2001\na,2015,2001\na,2016,3501"), "t"
    )
    assert stored(duck, "note is not null") == [(True,), (False,), (True,)]


def test_the_year_is_asked_for_and_never_contradicted(duck, tmp_path):
    text = LAYOUTS["acsdt5y2019-b25003.dat"]
    with pytest.raises(TractwiseError, match="Pass --year"):
        duck.load_table(write(tmp_path, "tracts_2010_saved_2021-03-04.dat", text), "t")
    with pytest.raises(TractwiseError, match="describes 2019, and --year says 2018"):
        duck.load_table(write(tmp_path, "acsdt1y2019-b25003.dat", text), "t", year=2018)
    duck.load_table(tmp_path / "acsdt1y2019-b25003.dat", "t")
    assert spans(duck) == ["acs1 2019-01-01 2019-12-31"]


def test_a_renamed_download_tells_its_year_by_its_dollars(duck, tmp_path):
    text = """GEO_ID,B19013_001E
        Geography,Estimate!!Median household income in the past 12 months (in 2017 inflation-adjusted dollars)
        0500000US27053,71154"""
    duck.load_table(write(tmp_path, "income.csv", text), "counties")
    assert stored(duck, "year, estimate") == [(2017, 71154)]


def test_other_summary_levels_are_set_aside(duck, tmp_path):
    text = """GEO_ID|B01003_E001
        0100000US|330
        0400000US27|57
        0400001US27|40
        0500000US27053|13
        1400000US27053000101|3
        1400000US27053000102|4"""
    path = write(tmp_path, "acsdt5y2019-b01003.dat", text)
    assert has_note(duck.load_table(path, "mine"), "Set aside 4 rows")
    duck.load_table(path, "states")
    duck.load_table(path, "whole", level="nation")
    assert stored(duck, "layer, geoid, estimate") == [
        ("states", "27", 57),
        ("mine", "27053000101", 3),
        ("mine", "27053000102", 4),
        ("whole", "us", 330),
    ]


def test_census_2000_tract_codes_lack_their_suffix(duck, tmp_path):
    text = '[["P001001","state","county","tract"],["5","27","053","0003"],["6","27","053","000101"]]'
    duck.load_table(write(tmp_path, "a.json", text), "t", year=2000)
    assert stored(duck, "geoid, dataset, estimate") == [
        ("27053000101", "decennial", 6),
        ("27053000300", "decennial", 5),
    ]


def test_factfinder_lines_come_from_the_metadata_where_numbers_jump(duck, tmp_path):
    data = write(tmp_path, "ACS_15_5YR_B25063_with_ann.csv", "GEO.id2,HD01_VD01,HD01_VD25\n27053,9,4")
    with pytest.raises(TractwiseError, match=r"_metadata\.csv beside it"):
        duck.load_table(data, "c")
    labels = "GEO.id,Id\nGEO.id2,Id2\nHD01_VD01,Total:\nHD01_VD02,Cash\nHD01_VD25,Estimate; Cash: - Low"
    write(tmp_path, "ACS_15_5YR_B25063_metadata.csv", labels)
    duck.load_table(tmp_path / "ACS_*", "c")
    assert stored(duck) == [("27053", "B25063_001", 9), ("27053", "B25063_003", 4)]
    assert rows(duck, "select label from variables order by variable") == [("Total",), ("Cash: Low",)]


CODEBOOK = """
    Dataset:          2023 American Community Survey
       NHGIS code:    2019_2023_ACS5a
    Table 1:     Hispanic or Latino Origin by Race
    Source code: B03002
    NHGIS code:  ASOA
        ASOAE003:    Not Hispanic or Latino: White alone"""


def test_an_nhgis_extract_in_halves_with_its_codebook(duck, tmp_path):
    context, stem = "GISJOIN,YEAR,STATE,STATEA,COUNTYA,TRACTA", "nhgis0007_csv/nhgis0007_ds267_20235_tract"
    row = "G0100010020100,2019-2023,Alabama,01,001,020100"
    with zipfile.ZipFile(tmp_path / "nhgis0007_csv.zip", "w") as archive:
        archive.writestr(
            f"{stem}_E.csv", f"{context},ASOAE003\nGIS Join Match Code,Year,a,b,c,d,White\n{row},1500\n"
        )
        archive.writestr(f"{stem}_M.csv", f"{context},ASOAM003\n{row},210\n")
        archive.writestr(f"{stem}_codebook.txt", CODEBOOK)
    assert duck.load_table(tmp_path / "nhgis0007_csv.zip", "tracts").rows == 1
    assert stored(duck, FULL) == [("01001020100", "B03002_003", 1500, 210, None)]
    assert spans(duck) == ["acs5 2019-01-01 2023-12-31"]
    assert not duck.load_table(tmp_path / "nhgis0007_csv.zip", "tracts").changed


def test_nhgis_without_a_codebook_keeps_its_codes_and_early_gisjoins(duck, tmp_path):
    write(tmp_path, "a.csv", "GISJOIN,YEAR,TRACTA,BZ8001,A0E001\nG11000100023,1950,23,4100,.")
    write(tmp_path, "b.csv", "GISJOIN,YEAR,JOIE001,JOIM001\nG1100010002200,2006-2010,5,2")
    write(tmp_path, "c.csv", "GISJOIN,YEAR,C7L001\nG11000100024,1980,7")
    duck.load_table(tmp_path, "tracts")
    assert stored(duck, "geoid, dataset, year, variable, estimate, moe") == [
        ("11001002200", "acs5", 2010, "JOIE001", 5, 2),
        ("11001002400", "decennial", 1980, "C7L001", 7, None),
        ("G11000100023", "decennial", 1950, "A0E001", None, None),
        ("G11000100023", "decennial", 1950, "BZ8001", 4100, None),
    ]


def test_ltdb(duck, tmp_path):
    text = "TRTID10,state,county,tract,cbsa10,POP70,RENT70,MRENT70\n1001020100,AL,Autauga,Tract 201,2,12.5,3,-999"
    duck.load_table(write(tmp_path, "LTDB_Std_1970_fullcount.csv", text), "tracts_2010")
    assert stored(duck, "geoid, year, variable, estimate") == [
        ("01001020100", 1970, "MRENT70", None),
        ("01001020100", 1970, "POP70", 12.5),
        ("01001020100", 1970, "RENT70", 3),
    ]
    assert rows(duck, "select kind, base from variables where variable = 'MRENT70'") == [("median", "RENT70")]


def test_redistricting_files_of_2010(duck, tmp_path):
    def header(level, record, tract):
        line = f"PLST  RI{level}00000  {record:07}1144007".ljust(54) + tract
        return (line.ljust(226) + "Somewhere").ljust(318) + "       12        5"

    (tmp_path / "rigeo2010.pl").write_text(f"{header('050', 1, '')}\n{header('140', 2, '000101')}\n")
    counts = ",".join(map(str, range(1, 145)))
    write(tmp_path, "ri000012010.pl", f"PLST,RI,000,01,0000001,{counts}\nPLST,RI,000,01,0000002,{counts}")
    duck.load_table(tmp_path, "tracts")
    assert stored(duck, where="variable in ('P001001', 'P002073', 'HU100') and year = 2010") == [
        ("44007000101", "HU100", 5),
        ("44007000101", "P001001", 1),
        ("44007000101", "P002073", 144),
    ]
