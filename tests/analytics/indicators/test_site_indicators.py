"""Indicators that count permits, projects and parcels in zones."""

import geopandas as gpd
import pandas as pd
import pytest
from pytest import approx

from support import box, point, write_csv, zones
from support.pums import owner, renter, write_pums

CITY, SUBURB, TOWN, SILENT = "9901000", "9902000", "9903000", "9904000"

# The worked examples run all of this SQL on both.
on_one_engine = pytest.mark.parametrize("engine", ["duckdb"], indirect=True)


def load_sites(bench, name, places, layer="places", **columns):
    """`places` holds each site's kilometres east and north, or None."""
    points = gpd.GeoSeries([place and point(*place) for place in places], crs=5070).to_crs(4326)
    path = bench.folder / name
    pd.DataFrame({**columns, "longitude": points.x, "latitude": points.y}).to_csv(path, index=False)
    return bench.wh.load_table(path, layer)


@pytest.fixture(scope="module")
def region(shared_bench):
    bench = shared_bench
    places = {
        CITY: box(0, 0, 6, 2),
        SUBURB: box(6, 0, 8, 2),
        TOWN: box(8, 0, 10, 2),
        SILENT: box(10, 0, 12, 2),
    }
    bench.wh.load_zones(zones(places), "places", id="geoid")
    parts = {
        "west": box(0, 0, 2, 2),
        "middle": box(2, 0, 4, 2),
        "east": box(4, 0, 6, 2),
        "far": box(10, 0, 12, 2),
    }
    bench.wh.load_zones(zones(parts), "neighborhoods", id="geoid")
    bench.wh.load_zones(zones({"99001": box(-1, -1, 30, 30)}), "counties", id="geoid")
    districts = {"r1": box(0, 0, 1, 2), "r1 overlay": box(0, 0, 0.8, 2), "shops": box(2, 0, 4, 2)}
    bench.wh.load_zones(zones(districts), "zoning", id="geoid")
    load_sites(
        bench,
        "permits.csv",
        [(0.5, 1), (1.5, 1), (3, 1), (3, 1), (3, 1), (0.5, 1), None, (3, 1)],
        permit_id=range(8),
        geoid=[None] * 6 + [CITY, None],
        year=[2019] * 5 + [2021, 2021, 2022],
        structure=["Duplex", "Triplex", "Fourplex", "Duplex", "Townhouse", "Duplex", "Triplex", "Duplex"],
        work=["New", "New", "New", "Demolition", "New", "New", "New", "New"],
        units=[2, 3, 4, 2, 3, 2, 3, None],
    )
    load_sites(
        bench,
        "affordable.csv",
        [(1, 1), (3, 1), (7, 1), (9, 1), (9, 1)],
        project_id=range(5),
        year=[2020, 2020, 2020, 2020, 2021],
        designation=["Center", "Center", "Center", "Urban", "Urban"],
        units_ami_30=[5, None, 1, 100, 0],
        units_ami_50=[10, 20, 2, 200, 0],
        units_ami_60=[0, 40, 4, 400, 7],
        units_ami_80=[1000, 0, 0, 0, 0],
    )
    load_sites(
        bench,
        "parcels.csv",
        [(1, 1)] * 6 + [(3, 1)],
        parcel_id=range(7),
        year=[2021] * 7,
        structure=[
            "Single Family",
            "Townhouse",
            "Condo",
            "Single Family",
            "Duplex",
            "Single Family",
            "Condo",
        ],
        value=[100e3, 140e3, 200e3, 400e3, 50e3, 0, 170e3],
    )
    black, white = {"HHLDRRAC1P": 2, "HHLDRHISP": 1}, {"HHLDRRAC1P": 1, "HHLDRHISP": 1}
    households = [
        renter(10, 20_000, 500, **black),
        renter(20, 40_000, 500, **black),
        renter(10, 80_000, 500, first=50, **black),
        owner(10, 80_000, 1, **white),
    ]
    bench.wh.load_table(write_pums(bench.folder / "pums.csv", 2021, households), "pumas_2010")
    bench.link("pumas_2010", "places", [("9900101", CITY, 1)])
    bench.compute(
        zoning_layer="zoning",
        zoning_districts=["r1", "r1 overlay"],
        comparison_groups={"Suburb": [SUBURB], "Others": ["Center", "urban"]},
        mortgage={"interest_rate": 0.04},
        skip=["cost_burden_share", "affordable_to_buy_share", "cost_burden_by_race", "homeownership_by_race"],
    )
    return bench


def of_zone(found, geoid):
    return {None if key == geoid else key[1]: value for key, value in found.items() if geoid in (key, key[0])}


def test_plexes_inside_and_outside_the_zoning(region):
    counts = region.read("new_plex_units", "places", year=2019)
    assert of_zone(counts, CITY) == {None: 9, "inside_zoning": 2, "outside_zoning": 7, "unlocated": 0}
    counts = region.read("new_plex_units", "neighborhoods", year=2019)
    assert (counts["west"], counts["middle"], counts["west", "outside_zoning"]) == (5, 4, 3)


def test_zero_is_given_only_where_and_when_the_records_cover(region):
    assert region.read("new_plex_units", "neighborhoods", year=2019)["east"] == 0
    assert region.read("new_plex_units", "places", year=2020)[CITY] == 0
    assert "far" not in region.read("new_plex_units", "neighborhoods", year=2019)
    assert SUBURB not in region.read("new_plex_units", "places", year=2019)
    assert region.read("new_plex_units", "places", year=2018) == {}
    assert "only part of the zone" in region.read("new_plex_units", "counties", "note", year=2019)["99001"]


def test_permits_without_a_point_or_a_count_are_not_taken_for_zero(region):
    counts = region.read("new_plex_units", "places", year=2021)
    assert of_zone(counts, CITY) == {None: 5, "inside_zoning": 2, "outside_zoning": 0, "unlocated": 3}
    assert "no location" in region.read("new_plex_units", "neighborhoods", "note", year=2021)["west"]
    assert region.read("new_plex_units", "places", year=2022)[CITY] is None


def test_affordable_units_by_band_and_comparison_group(region):
    counts = of_zone(region.read("new_affordable_units", "places", year=2020), CITY)
    assert [counts[band] for band in (None, "ami_0_30", "ami_31_50", "ami_51_60")] == [75, 5, 30, 40]
    # The others leave out the city itself, and the suburb, which has a group of its own.
    assert [counts[group] for group in ("Suburb", "Others", "Others:ami_31_50")] == [7, 700, 200]
    assert "Suburb" not in of_zone(region.read("new_affordable_units", "places", year=2020), SUBURB)
    assert region.read("new_affordable_units", "places", year=2021)[CITY] == 0


def test_homes_affordable_at_each_groups_median(region):
    # At 4%, a median of 40,000 buys (1,000 - 150) / 0.00618007 = 137,539, and one of 80,000 buys 299,349.
    shares = region.read("homes_affordable_by_race", "neighborhoods")
    assert shares == approx(
        {
            ("west", "renter:black"): 1 / 4,
            ("west", "owner:white"): 3 / 4,
            ("middle", "renter:black"): 0,
            ("middle", "owner:white"): 1,
        }
    )
    # One replicate moves the median by 40,000, so its margin is 14,713: from 78,020 to 197,057 in price.
    assert region.read("homes_affordable_by_race", "neighborhoods", "moe")["west", "renter:black"] == approx(
        2 / 4 / 2
    )
    assert (
        "40000 dollars"
        in region.read("homes_affordable_by_race", "neighborhoods", "note")["west", "renter:black"]
    )


def test_a_new_file_of_records_makes_every_layer_stale_and_a_border_point_counts_once(bench):
    squares = gpd.GeoDataFrame(
        {"geoid": ["a", "b", "c"]},
        geometry=gpd.GeoSeries.from_wkt(
            [f"POLYGON(({x} 45, {x + 1} 45, {x + 1} 46, {x} 46, {x} 45))" for x in (-94, -93, -92)]
        ),
        crs=4326,
    )
    bench.wh.load_zones(squares, "squares", id="geoid")
    columns = {"year": [2020], "units": [2], "latitude": [45.5]}
    bench.wh.load_table(
        write_csv(bench.folder / "one.csv", permit_id=[1], longitude=[-93], **columns), "permits"
    )
    bench.compute()
    assert bench.read("new_plex_units", "squares") == {"a": 2}
    bench.wh.load_table(
        write_csv(bench.folder / "two.csv", permit_id=[2], longitude=[-92.5], **columns), "more"
    )
    assert bench.read("new_plex_units", "squares") == {"a": None}
    bench.compute(records_cover=["squares"])
    assert bench.read("new_plex_units", "squares") == {"a": 2, "b": 2, "c": 0}


@on_one_engine
def test_records_without_points_follow_a_crosswalk(bench):
    path = write_csv(
        bench.folder / "permits.csv", permit_id=[1, 2], geoid=["t1", "t2"], year=[2020] * 2, units=[4, 2]
    )
    bench.wh.load_table(path, "tracts")
    bench.link("tracts", "wards", [("t1", "w1", 0.75), ("t1", "w2", 0.25), ("t2", "w2", 1), ("t3", "w3", 1)])
    bench.compute()
    assert bench.read("new_plex_units", "wards") == approx({"w1": 3, "w2": 3})
    assert "spread by a crosswalk" in bench.read("new_plex_units", "wards", "note")["w1"]


@on_one_engine
def test_minneapolis_permits_add_up_to_the_councils_own_totals(bench, real_data):
    folder = real_data / "tables/metcouncil"
    bench.wh.load_table(folder / "residential_permits.csv", "places")
    bench.compute()
    totals = pd.read_csv(folder / "DataDownload-residential_permit.csv").query(
        "CTU_NAME == 'Minneapolis' and HOUSING_TYPE == 'DTQ' and YEAR >= 2009"
    )
    ours = dict(bench.db.rows("select year, value from indicators where geoid = '2743000' and year <= 2019"))
    assert ours == dict(zip(totals["YEAR"], totals["QUANTITY"], strict=True))


@on_one_engine
def test_plexes_from_the_permits_survey(bench):
    bench.load("places", [CITY, SUBURB], 2019, "permits", units_2=[4, 2], units_3_4=[7, None])
    bench.compute()
    assert bench.read("new_plex_units", "places") == {CITY: 11, SUBURB: None}


@on_one_engine
def test_lihtc_counts_new_construction_and_leaves_unknown_bands_empty(bench, real_data):
    path = real_data / "tables/hud_lihtc/HUD LIHTC database extract 12-13-2022.csv"
    city = gpd.GeoDataFrame(
        {"geoid": ["1150000"]},
        geometry=gpd.GeoSeries.from_wkt(
            ["POLYGON((-77.2 38.7, -76.8 38.7, -76.8 39.1, -77.2 39.1, -77.2 38.7))"]
        ),
        crs=4326,
    )
    bench.wh.load_zones(city, "places", id="geoid")
    bench.wh.load_table(path, "places")
    bench.compute()
    new = pd.read_csv(path).query("TYPE in (1, 3) and YR_PIS < 8888 and LATITUDE > 0 and LI_UNITS > 0")
    rows = bench.db.rows("select year, value from indicators where breakdown is null and value > 0")
    assert dict(rows) == new.groupby("YR_PIS")["LI_UNITS"].sum().to_dict()
    assert (
        bench.read("new_affordable_units", "places", year=new["YR_PIS"].max())["1150000", "ami_0_30"] is None
    )
