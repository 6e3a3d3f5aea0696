"""Published values and those of OasisR and PySAL, from the raw files through the command line."""

import csv

import pytest

from support import write_csv


@pytest.fixture
def run(cli, target):
    def succeed(*arguments):
        done = cli(*arguments, "--db", target)
        assert done.code == 0, done.err
        return done

    return succeed


@pytest.fixture
def values(run):
    def read(indicator, geoid, column="year"):
        query = f"select {column} as label, value from indicators where indicator = '{indicator}' and geoid = '{geoid}'"
        return {row["label"]: row["value"] for row in run("sql", query, "--format", "json").json()}

    return read


def close_to(expected):
    return pytest.approx(expected, abs=1e-9)


def test_philadelphia(run, values, real_data):
    file = real_data / "tables/acs_census_reporter/acs2018_5yr_B19001_14000US42101038300.geojson"
    run("load", "table", file, "--layer", "tracts")
    run("crosswalk", "tracts", "counties", "--nest", "county")
    run("indicators", "counties")
    assert values("income_segregation", "42101") == close_to({2018: 0.1051099129})


def test_fulton_county(run, values, real_data, tmp_path):
    (tmp_path / "tractwise.toml").write_text("[indicators]\ndraws = 0\n")
    run("load", "table", *(real_data / "tables/acs_factfinder").glob("*with_ann.csv"), "--layer", "tracts")
    run("crosswalk", "tracts", "counties", "--nest", "county")
    run("indicators", "counties")
    assert values("income_segregation", "13121") == close_to({2015: 0.1647424142})
    assert values("white_isolation", "13121") == close_to({2015: 0.6458174797})


def test_minneapolis_isolation(run, values, real_data):
    folder = real_data / "tables/metcouncil"
    run(
        *(
            "load",
            "table",
            folder / "acs_2015_2019/CensusACSTract.xlsx",
            "--layer",
            "tracts",
            "--dataset",
            "acs5",
        ),
        *(
            "--columns",
            "WHITENH,POPTOTAL",
            "--rename",
            "WHITENH=B03002_003",
            "--rename",
            "POPTOTAL=B03002_001",
        ),
    )
    run("crosswalk", "tracts", "places", "--from-file", folder / "minneapolis_tracts_2010.csv")
    run("indicators")
    assert values("white_isolation", "2743000") == close_to({2019: 0.6940461724})


def test_hennepin_affordable_stock(run, values, real_data):
    files = (real_data / "tables/hud_chas/2018thru2022-050-csv").glob("*.csv")
    run(
        "load", "table", *files, "--layer", "counties", "--columns", "T15C_est1,T15C_est4,T14B_est1,T14B_est4"
    )
    run("indicators")
    assert values("affordable_stock_share", "27053") == close_to({2022: (24_085 + 460) / (195_925 + 9_485)})


def test_minneapolis_permits(run, values, real_data):
    run("load", "table", *(real_data / "tables/bps/rows_pop100k").glob("mw*"), "--layer", "places")
    run("indicators")
    published = [837, 565, 3217, 3170, 1808, 1354, 2724, 2094, 3414, 4646, 3207, 3066, 3563, 1398, 351]
    assert values("new_multifamily_units", "2743000") == dict(enumerate(published, 2010))


def test_generated_tracts(run, values, real_data, tmp_path):
    file = real_data / "estimation/tracts_16bins_generated.csv"
    with file.open() as opened:
        header, *rows = csv.reader(opened)
    ids = [row[0] for row in rows]
    renames = [f"--rename={name}=B19001_{line:03}" for line, name in enumerate(header[1:], 2)]
    for year in (2018, 2019):
        run("load", "table", file, "--layer", "tracts", "--id", "tract", "--year", year, *renames)
    zeroed = write_csv(tmp_path / "zeroed.csv", tract=ids, B19001_006=[0] * len(ids))
    run("load", "table", zeroed, "--layer", "tracts", "--id", "tract", "--year", 2018)
    link = write_csv(tmp_path / "link.csv", source_geoid=ids, target_geoid=["city"] * len(ids))
    run("crosswalk", "tracts", "cities", "--from-file", link)
    (tmp_path / "tractwise.toml").write_text(
        '[indicators.groups.income]\nlower = "B19001_002..010"\nhigher = "B19001_011..017"\n'
    )
    run("indicators", "cities")
    assert values("income_segregation", "city") == close_to({2019: 0.101281147529, 2018: 0.103855753637})
    label = "concat(year, ' ', breakdown)"
    assert values("dissimilarity", "city", label)["2019 income:lower"] == close_to(0.295057791430)
    assert values("isolation", "city", label)["2019 income:lower"] == close_to(0.518083550975)
    assert values("multigroup_entropy", "city", label)["2019 income"] == close_to(0.098472948132)
