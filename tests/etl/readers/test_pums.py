import pandas as pd
import pytest
from pytest import approx

from support import lookup, write_csv
from support.pums import owner, person, renter, write_pums
from tractwise import TractwiseError

ROWS = [renter(10, 20_000, 600, first=-3), owner(20, 80_000, 150_000)]


def test_the_real_five_year_file(duck, real_data):
    loaded = duck.load_table(real_data / "tables/pums/csv_hdc.zip", "pumas")
    assert loaded.rows == 18_663 - 2_856  # Less the places held for people in group quarters.
    first = duck.sql("select * from pums_households where household_id = '2015000001091'").iloc[0]
    assert first[
        ["geoid", "dataset", "year", "survey_year", "puma_vintage", "tenure", "built_from"]
    ].tolist() == [*("1100105", "pums5", 2019, 2015, 2010, "rented", 2006)]
    assert first[["income", "gross_rent", "cost_share"]].tolist() == approx(
        [102_090 * 1.08047, 1940 * 1.079106, 0.23]
    )
    weights = lookup(
        duck, "select replicate, weight from pums_household_replicates where household_id = '2015000001091'"
    )
    assert (len(weights), weights[1], weights[3], weights[80]) == (80, 5, 37, 20)
    assert not duck.load_table(real_data / "tables/pums/csv_hdc.zip", "pumas").changed


def test_households_take_race_from_the_person_file(wh, tmp_path):
    people = [
        person(1, 1, 9, 2, SCHL=21, PINCP=1000),
        person(1, 2, 8, 1, SCHL=16),
        person(2, 1, 7, 6, origin=3),
    ]
    write_pums(tmp_path / "p.csv", 2019, people, "PWGTP", ADJINC=1_010_145)
    wh.load_table([write_pums(tmp_path / "h.csv", 2019, ROWS), tmp_path / "p.csv"], "pumas")
    assert lookup(wh, "select weight, race from pums_households") == {10: "black", 20: "hispanic"}
    assert lookup(wh, "select weight, education from pums_persons") == {
        9: "bachelors",
        8: "high_school",
        7: None,
    }
    assert lookup(wh, "select weight, income from pums_persons") == {9: approx(1010.145), 8: None, 7: None}
    assert wh.sql("select min(weight) as low from pums_household_replicates")["low"][0] == -3
    assert len(wh.sql("select * from pums_person_replicates")) == 240


def test_renamed_fields_mean_the_same(duck, tmp_path):
    quarters = {"WGTP": 0, "NP": 1}
    old = write_pums(tmp_path / "old.csv", 2019, [*ROWS, quarters], TYPE=[1, 1, 2], YBL=[3, 23, None])
    new = write_pums(
        tmp_path / "new.csv",
        2023,
        [*ROWS, quarters],
        ST=None,
        STATE=99,
        TYPEHUGQ=[1, 1, 3],
        YRBLT=[1950, 2019, None],
    )
    duck.load_table([old, new], "pumas_2010")
    rows = (
        duck.sql("select layer, geoid, built_from from pums_households order by year, weight")
        .to_numpy()
        .tolist()
    )
    assert rows == [
        [layer, "9900101", built] for layer in ("pumas_2010", "pumas_2020") for built in (1950, 2019)
    ]


def test_no_layer_holds_two_vintages(duck, tmp_path):
    duck.load_table(write_pums(tmp_path / "a.csv", 2021, ROWS), "pumas")
    loaded = duck.load_table(write_pums(tmp_path / "b.csv", 2022, ROWS), "pumas")
    assert lookup(duck, "select distinct year, layer from pums_households") == {
        2021: "pumas",
        2022: "pumas_2020",
    }
    assert any("pumas_2020" in note and "its own crosswalk" in note for note in loaded.notes)


def test_an_old_file_is_dated_by_its_name_or_by_the_user(duck, tmp_path):
    duck.load_table(write_pums(tmp_path / "ss11hdc.csv", 0, ROWS, SERIALNO=[17, 90]), "pumas")
    unnamed = write_pums(tmp_path / "extract.csv", 0, ROWS, SERIALNO=[17, 91])
    with pytest.raises(TractwiseError, match="Pass --year"):
        duck.load_table(unnamed, "pumas")
    duck.load_table(unnamed, "pumas", year=2012)
    assert lookup(duck, "select distinct year, puma_vintage from pums_households") == {2011: 2000, 2012: 2010}


def test_stacked_one_year_files_are_not_taken_for_a_pooled_one(duck, tmp_path):
    duck.load_table(
        write_pums(tmp_path / "h.csv", 0, ROWS, SERIALNO=["2017000000001", "2019HU0000001"]), "pumas"
    )
    assert lookup(duck, "select year, dataset from pums_households") == {2017: "pums1", 2019: "pums1"}


def test_an_api_extract_has_codes_for_blanks_and_repeats_each_household(duck, tmp_path):
    path = write_csv(
        tmp_path / "api.csv",
        SERIALNO=["2022HU0000001", "2022HU0000001", "2022GQ0000002"],
        SPORDER=[1, 2, 1],
        PWGTP=[5, 6, 7],
        WGTP=[5, 5, 0],
        TEN=[3, 3, 0],
        HINCP=[1000, 1000, -60000],
        VALP=[0, 0, 0],
        ADJINC=[1.042311] * 3,
        state=["09"] * 3,
        **{"public use microdata area": ["20101"] * 3},
    )
    loaded = duck.load_table(path, "pumas")
    (unit,) = duck.sql("select * from pums_households").itertuples()
    assert (unit.geoid, unit.income, pd.isna(unit.home_value)) == ("0920101", approx(1042.311), True)
    assert len(duck.sql("select * from pums_persons")) == 3
    assert any("no margins" in note for note in loaded.notes)


def test_a_file_replaces_its_own_release_and_no_other(wh, tmp_path):
    for year, rows in ((2018, ROWS), (2019, ROWS), (2019, ROWS[:1])):
        wh.load_table(write_pums(tmp_path / "download.csv", year, rows), "pumas")
    wh.load_table(write_pums(tmp_path / "copy.csv", 2018, ROWS, replicates=False), "pumas")
    assert lookup(wh, "select year, count(*) from pums_households group by year") == {2018: 2, 2019: 1}


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"SERIALNO": ["2,015E+12"] * 2}, {}, "row 2: .* A spreadsheet may have rounded it"),
        ({"SERIALNO": ["2019HU0000001"] * 2}, {}, "row 3: .* earlier row with other values"),
        ({"PUMA": [101, -9]}, {}, 'row 3: "-9" in column PUMA is not a PUMA code'),
        ({"ST": None}, {}, "no column for st"),
        ({"ADJINC": [10**6, 0]}, {}, "row 3: .* ADJINC is not a factor"),
        ({"ADJHSG": 1_050_000}, {}, "Pass --dataset pums5"),
        ({"WGTP7": 1, "replicates": False}, {}, "only 1 of the 80"),
        ({}, {"year": 2021}, "records of 2019, which a 1-year release of 2021 cannot"),
    ],
)
def test_faults_are_named(duck, tmp_path, changes, options, message):
    with pytest.raises(TractwiseError, match=message):
        duck.load_table(write_pums(tmp_path / "h.csv", 2019, ROWS, **changes), "pumas", **options)


def test_a_file_saved_by_a_spreadsheet_gives_the_same_weights(duck, tmp_path):
    clean = write_pums(tmp_path / "clean.csv", 2019, ROWS)
    saved = tmp_path / "saved.csv"
    saved.write_text("My extract\n\n" + clean.read_text().replace(",", ";").lower(), encoding="utf-16")
    duck.load_table(clean, "clean")
    duck.load_table(saved, "saved")
    query = "select household_id, replicate, weight from pums_household_replicates where layer = :layer order by 1, 2"
    assert len(duck.sql(query, layer="clean")) == 160
    assert duck.sql(query, layer="saved").equals(duck.sql(query, layer="clean"))
