"""Crosswalks between published boundaries, against figures from outside the project."""

import geopandas as gpd
import pandas as pd
import pytest

import tractwise
from support import lookup, write_csv


@pytest.fixture(scope="module")
def bureau(real_data):
    """The Census Bureau's relationship file for Ohio, 2000 to 2010."""
    columns = {3: "old", 7: "AREA00", 12: "new", 18: "AREAPT", 24: "POP10PT"}
    file = pd.read_csv(real_data / "geo/cincinnati/oh39trf.txt", header=None, dtype={3: str, 12: str})
    file = file[list(columns)].rename(columns=columns)
    return file[file["old"].str.startswith("39061") & file["new"].str.startswith("39061")]


@pytest.fixture(scope="module")
def cincinnati(engine, empty_warehouse, real_data, bureau, tmp_path_factory):
    folder = real_data / "geo/cincinnati"
    people = bureau.groupby("old")["POP10PT"].sum()
    table = write_csv(tmp_path_factory.mktemp("people") / "people.csv", geoid=people.index, people=people)
    with empty_warehouse(engine) as target, tractwise.connect(target) as wh:
        wh.load_zones(folder / "tract_tigris_2000.gpkg", "old")
        wh.load_zones(folder / "tract_tigris_2010.gpkg", "new")
        wh.load_zones(folder / "weight_points.gpkg", "blocks", counts=["pop", "homes"], year=2020)
        wh.load_table(table, "old", year=2010)
        yield wh


def misplaced(wh, bureau, name):
    moved = lookup(wh, "select geoid, estimate from harmonized where crosswalk = :name", name=name)
    return (pd.Series(moved, dtype=float) - bureau.groupby("new")["POP10PT"].sum()).abs().sum() / 2


def assert_conserved(wh, variable, total):
    row = wh.sql("select * from crosswalk_totals where variable = :name", name=variable).iloc[0]
    moved = wh.sql("select sum(estimate) from harmonized where variable = :name", name=variable).iloc[0, 0]
    assert row.source_total == total
    assert moved - row.double_counted + row.unallocated == pytest.approx(total, rel=1e-9)


@pytest.mark.parametrize("overlay", ["kernel", "sql"])
def test_area_weights_match_the_bureau(cincinnati, bureau, overlay):
    cincinnati.crosswalk("old", "new", name=overlay, overlay=overlay)
    ours = cincinnati.sql("select * from crosswalks where crosswalk = :name", name=overlay)
    both = bureau.merge(ours, how="outer", left_on=["old", "new"], right_on=["source_geoid", "target_geoid"])
    assert ((both["AREAPT"] / both["AREA00"]).fillna(0) - both["weight"].fillna(0)).abs().max() < 1e-4
    assert misplaced(cincinnati, bureau, overlay) == pytest.approx(7632, abs=1)


def test_block_points_misplace_far_fewer_people(cincinnati, bureau):
    built = cincinnati.crosswalk("old", "new", name="blocks", blocks="blocks", people="pop", housing="homes")
    assert misplaced(cincinnati, bureau, "blocks") == pytest.approx(717, abs=1)
    assert built.quality[0]["source_total"] == pytest.approx(830_639, rel=1e-9)


def test_the_bureaus_own_file_misplaces_no_one(cincinnati, bureau, real_data):
    cincinnati.crosswalk("old", "new", name="file", from_file=real_data / "geo/cincinnati/oh39trf.txt")
    assert misplaced(cincinnati, bureau, "file") < 1e-6


def test_dc_1950_on_2010_tracts(wh, real_data):
    wh.load_zones(
        real_data / "geo/dc/census-tracts-1950.geojson", "old", id="TRACTNO", counts="POPULATION", year=1950
    )
    wh.load_zones(real_data / "geo/dc/tl_2010_11_tract10.zip", "new")
    wh.crosswalk("old", "new")
    assert_conserved(wh, "POPULATION", 802_178)
    wh.crosswalk("old", "new", normalize=True)
    moved = lookup(wh, "select geoid, estimate from panel where layer = 'new'")
    assert len(moved) == 179
    assert sum(moved.values()) == pytest.approx(802_178, rel=1e-9)


def test_minneapolis_block_groups_on_neighborhoods_in_a_county_crs(wh, real_data):
    folder = real_data / "geo/minneapolis"
    wh.load_zones(folder / "blockgroups2020.shp", "groups")
    wh.load_zones(folder / "NEIGHBORHOODS.shp", "neighborhoods", id="BDNAME")
    wh.load_table(folder / "decennial_data.csv", "groups", year=2020)
    wh.crosswalk("groups", "neighborhoods")

    table = pd.read_csv(folder / "decennial_data.csv", dtype={"GEOID": str})
    groups = gpd.read_file(folder / "blockgroups2020.shp").merge(table).to_crs(5070)
    pieces = groups.assign(whole=groups.area).overlay(
        gpd.read_file(folder / "NEIGHBORHOODS.shp").to_crs(5070), keep_geom_type=True
    )
    expected = (pieces["population_count"] * pieces.area / pieces["whole"]).groupby(pieces["BDNAME"]).sum()
    moved = lookup(wh, "select geoid, estimate from harmonized where variable = 'population_count'")
    assert moved == pytest.approx(expected.to_dict(), abs=0.05)
    assert sum(moved.values()) == pytest.approx(429_954, rel=0.005)  # The city's count in 2020.
    assert_conserved(wh, "population_count", table["population_count"].sum())
    assert wh.sql("select * from harmonized where variable = 'whitenh'").empty  # A share, by its values.


def test_baltimore_by_block_polygons_in_web_mercator(wh, real_data):
    folder = real_data / "geo/baltimore"
    wh.load_zones(folder / "baltimore_blocks.gpkg", "blocks", counts=["pop20", "housing20"], year=2020)
    wh.load_zones(folder / "baltimore_tracts.gpkg", "tracts")
    assert "Repaired 2 invalid polygons" in str(
        wh.load_zones(folder / "neighborhoods_2020.gpkg", "areas").notes
    )
    built = wh.crosswalk("tracts", "areas", blocks="blocks", people="pop20", housing="housing20")
    people = built.quality[0]
    assert people["allocated"] + people["unallocated"] == pytest.approx(585_708, rel=1e-9)
    assert people["allocated_share"] > 0.995

    tracts = gpd.read_file(folder / "baltimore_tracts.gpkg").set_index("geoid")
    areas = lookup(wh, "select geoid, area_m2 from zones where layer = 'tracts'")
    assert areas == pytest.approx((tracts["aland"] + tracts["awater"]).to_dict(), rel=1e-4)


def test_providence_blocks_nest_into_tracts(wh, real_data):
    wh.load_zones(real_data / "geo/providence/blocks.zip", "blocks", counts="TOTPOP", year=2010)
    wh.crosswalk("blocks", "tracts", nest="tract")
    assert_conserved(wh, "TOTPOP", 178_040)
