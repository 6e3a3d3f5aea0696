"""Worked examples, and the real file of the District of Columbia against pandas."""

import zipfile
from math import sqrt

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from support import box, write_csv, zones
from support.pums import owner, person, renter, write_pums

A, B, CITY = "9900101", "9900102", "9901000"
CONTEXT = ("cost_burden_by_race", "homeownership_by_race", "resident_composition")
ONLY_BURDEN = {"skip": (*CONTEXT, "affordable_to_buy_share")}

# At an area median of 100,000 the first three are extremely low-income, and 20 of their 50 are burdened.
# The first replicate makes that 30 of 60.
HOUSEHOLDS = [
    renter(10, 20_000, 600, PUMA=101, first=20),
    renter(30, 24_000, 400, PUMA=101, NP=1),
    renter(10, 0, 500, PUMA=101),
    renter(50, 30_000, 1500, PUMA=101, NP=5),
    owner(20, 80_000, 150_000, PUMA=101, first=60),
    owner(60, 20_000, 200_000, PUMA=101),
    {"WGTP": 20, "NP": 0, "VACS": 3, "VALP": 175_000, "PUMA": 101},
    renter(60, 10_000, 250, PUMA=102),
    {"WGTP": 40, "NP": 2, "TEN": 4, "HINCP": 0, "PUMA": 102},
    owner(100, 90_000, 900_000, PUMA=102),
]
WHITE, BLACK, ASIAN = 1, 2, 6
PERSONS = [
    person(1, 1, 10, BLACK, PUMA=101),
    person(1, 2, 15, WHITE, origin=2, PUMA=101),
    person(2, 1, 30, WHITE, PUMA=101),
    person(3, 1, 10, BLACK, PUMA=101),
    person(4, 1, 50, WHITE, PUMA=101),
    person(5, 1, 20, BLACK, PUMA=101),
    person(6, 1, 60, WHITE, PUMA=101),
    person(99, 1, 5, ASIAN, PUMA=101),
]

# The worked examples run all of this SQL on both.
on_one_engine = pytest.mark.parametrize("engine", ["duckdb"], indirect=True)


def margin(*gaps):
    return 1.645 * sqrt(4 / 80 * sum(gap**2 for gap in gaps))


def load(bench, year, rows, layer="pumas_2010", **options):
    name = f"{options.get('weight', 'h')}{year}.csv"
    return bench.wh.load_table(write_pums(bench.folder / name, year, rows, **options), layer)


def load_limits(bench, layer, year, medians):
    bench.load(layer, list(medians), year, "hud_income_limits", median_family_income=list(medians.values()))


@pytest.fixture(scope="module")
def town(shared_bench):
    """The city takes all of PUMA A and half of B; the village a tenth of B."""
    load(shared_bench, 2019, HOUSEHOLDS)
    load(shared_bench, 2019, PERSONS, weight="PWGTP")
    shared_bench.link("pumas_2010", "places", [(A, CITY, 1), (B, CITY, 0.5), (B, "9902000", 0.1)])
    rates = write_csv(
        shared_bench.folder / "MORTGAGE30US.csv",
        DATE=["2018-12-27", "2019-01-03", "2019-12-26"],
        MORTGAGE30US=[9, 3, 5],
    )
    shared_bench.wh.load_table(rates, "nation")
    shared_bench.compute(area_median_income=100_000)
    return shared_bench


def test_cost_burden_of_pumas_and_of_a_place(town):
    assert town.read("cost_burden_share", "pumas_2010")[A] == approx(20 / 50)
    assert town.read("cost_burden_share", "pumas_2010")[B] == approx(60 / 100)
    assert town.read("cost_burden_share", "pumas_2010", "moe")[A] == approx(margin(30 / 60 - 20 / 50))
    assert town.read("cost_burden_share", "places")[CITY] == approx((20 + 30) / (50 + 50))
    assert town.read("cost_burden_share", "places", "moe")[CITY] == approx(margin(60 / 110 - 1 / 2))


def test_a_small_place_is_told_that_it_borrows_its_puma(town):
    assert town.read("cost_burden_share", "places")["9902000"] == approx(0.6)
    assert "mostly outside the zone" in town.read("cost_burden_share", "places", "note")["9902000"]


def test_a_share_that_no_replicate_moves_has_no_margin_rather_than_zero(town):
    assert town.read("cost_burden_share", "pumas_2010", "moe")[B] is None


def test_affordable_to_buy(town):
    # At 4%, a dollar of price costs 0.9 * 0.00477415 + 0.0136 / 12 + 0.009 / 12 = 0.00618007 a month.
    # 1,250 - 150 dollars then buy 177,991: the homes of 150,000 and 175,000.
    assert town.read("affordable_to_buy_share", "pumas_2010")[A] == approx(40 / 100)
    assert town.read("affordable_to_buy_share", "pumas_2010", "moe")[A] == approx(margin(80 / 140 - 0.4))
    assert town.read("affordable_to_buy_share", "places")[CITY] == approx(40 / 150)


def test_burden_and_ownership_by_the_householders_race(town):
    burden = town.read("cost_burden_by_race", "pumas_2010")
    assert {key[1]: value for key, value in burden.items() if key[0] == A} == approx(
        {
            "renter": 70 / 100,
            "renter:black": 1,
            "renter:white": 50 / 80,
            "owner": 60 / 80,
            "owner:black": 0,
            "owner:white": 1,
        }
    )
    assert burden[B, "renter:black"] is None
    owners = town.read("homeownership_by_race", "pumas_2010")
    assert (owners[A], owners[A, "black"], owners[A, "white"]) == approx((80 / 180, 20 / 40, 60 / 140))


def test_composition_counts_residents_not_householders(town):
    shares = town.read("resident_composition", "pumas_2010")
    races = ("asian", "black", "hispanic", "white")
    assert [shares[A, f"extremely_low_income_renters:{race}"] for race in races] == approx(
        [0, 20 / 65, 15 / 65, 30 / 65]
    )
    assert [shares[A, f"all_residents:{race}"] for race in races] == approx(
        [5 / 200, 40 / 200, 15 / 200, 140 / 200]
    )


def test_a_place_whose_person_records_are_partly_missing_gets_no_composition(town):
    assert town.read("resident_composition", "places")[CITY, "all_residents:white"] is None
    assert town.read("homeownership_by_race", "places")[CITY, "white"] is None
    assert town.read("homeownership_by_race", "places")[CITY] == approx(130 / 280)


@on_one_engine
def test_settings(bench):
    load(bench, 2019, HOUSEHOLDS)
    bench.compute(
        area_median_income={2019: 100_000},
        adjust_for_household_size=True,
        include_no_cash_rent=False,
        # Without interest, insurance or tax, 1,250 a month repays 150,000 in ten years.
        mortgage={
            "interest_rate": 0,
            "term_years": 10,
            "down_payment": 0.05,
            "property_tax_rate": 0,
            "insurance_rate": 0,
            "monthly_hazard_insurance": 0,
        },
        skip=CONTEXT,
    )
    # One person's limit is 21,000, and five people's 32,400.
    assert bench.read("cost_burden_share", "pumas_2010")[A] == approx(1)
    assert bench.read("cost_burden_share", "pumas_2010")[B] == approx(1)
    assert bench.read("affordable_to_buy_share", "pumas_2010")[A] == approx(20 / 100)


def test_three_year_average_steps_over_2020_and_a_change_of_pumas(bench):
    burdened = {2017: 10, 2018: 20, 2019: 60, 2021: 40, 2022: 80}
    for year, weight in burdened.items():
        load(
            bench, year, [renter(weight, 10_000, 900, first=weight + 100), renter(100 - weight, 10_000, 100)]
        )
    bench.link("pumas_2010", "places", [(A, CITY, 1)])
    bench.link("pumas_2020", "places", [(A, CITY, 0.8)])
    bench.compute("places", area_median_income=100_000, **ONLY_BURDEN)
    rows = bench.db.rows(
        """select year, extract(year from period_start), value, moe, note from indicators
        where indicator = 'cost_burden_share' and layer = 'places' and breakdown is null order by year"""
    )
    assert [row[:2] for row in rows] == [(2017, 2017), (2018, 2017), (2019, 2017), (2021, 2019), (2022, 2021)]
    assert [row[2] for row in rows] == approx([0.1, 0.15, 0.3, 0.5, 0.6])
    gaps = {year: (weight + 100) / 200 - weight / 100 for year, weight in burdened.items()}
    assert rows[2][3] == approx(margin(gaps[2017], gaps[2018], gaps[2019]) / 3)
    assert rows[3][3] == approx(margin(gaps[2019], gaps[2021]) / 2)
    assert rows[3][4].startswith("averages 2 of 3 years; 2020 has no standard survey")


@on_one_engine
def test_a_five_year_file_on_two_vintages_is_put_together_in_a_place(bench):
    rows = [
        renter(
            10,
            10_000,
            900 if year < 2020 else 100,
            SERIALNO=f"{year}HU0000001",
            ADJHSG=1_100_000,
            PUMA10=101,
            PUMA20=-9,
        )
        for year in range(2018, 2022)
    ]
    rows.append(renter(20, 10_000, 900, SERIALNO="2022HU0000001", ADJHSG=10**6, PUMA10=-9, PUMA20=101))
    load(bench, 2022, rows, PUMA=None)
    bench.link("pumas_2010", "places", [(A, CITY, 1), (B, "9902000", 1)])
    bench.link("pumas_2020", "places", [(A, CITY, 0.5), (A, "9902000", 0.1), (B, "9902000", 0.9)])
    bench.compute(area_median_income=100_000, **ONLY_BURDEN)
    assert bench.read("cost_burden_share", "places") == {CITY: approx(30 / 50), "9902000": None}
    assert "under 90%" in bench.read("cost_burden_share", "places", "note")["9902000"]
    assert "only some of the period's years" in bench.read("cost_burden_share", "pumas_2010", "note")[A]
    assert "only some" not in bench.read("cost_burden_share", "places", "note")[CITY]


@on_one_engine
def test_area_median_comes_from_the_county_that_holds_most_of_a_puma(bench):
    load(bench, 2019, HOUSEHOLDS)
    bench.link("pumas_2010", "places", [(A, CITY, 1), (B, "9902000", 1)])
    assert any(
        note.startswith("cost_burden_share needs") for note in bench.compute("places", **ONLY_BURDEN).notes
    )
    load_limits(bench, "counties", 2019, {"99001": 70_000, "99003": 200_000})
    bench.link(
        "pumas_2010", "counties", [(A, "99001", 0.7), (A, "99003", 0.3), (B, "99003", 0.2), (B, "99005", 0.8)]
    )
    bench.compute("places", **ONLY_BURDEN)
    # Under 21,000, both households are burdened.
    assert bench.read("cost_burden_share", "places")[CITY] == approx(1)
    assert bench.read("cost_burden_share", "places", "note")["9902000"] == "the area median income is unknown"

    load_limits(bench, "counties", 2019, {"99001": 100_000})
    assert bench.read("cost_burden_share", "places")[CITY] is None
    bench.compute("places", **ONLY_BURDEN)
    assert bench.read("cost_burden_share", "places")[CITY] == approx(0.4)


@on_one_engine
def test_area_median_is_found_by_shapes(bench):
    bench.wh.load_zones(zones({"99001": box(0, 0, 10, 10)}), "counties", id="geoid")
    bench.wh.load_zones(zones({CITY: box(1, 1, 3, 3), "9902000": box(-9, -9, 15, 15)}), "places", id="geoid")
    load_limits(bench, "counties", 2019, {"99001": 100_000})
    load(bench, 2019, HOUSEHOLDS)
    bench.link("pumas_2010", "places", [(A, CITY, 1), (B, "9902000", 1)])
    bench.compute("places", **ONLY_BURDEN)
    shares = bench.read("cost_burden_share", "places")
    assert (shares[CITY], shares["9902000"]) == (approx(0.4), None)


@on_one_engine
def test_an_extract_without_rents_gives_no_share(bench):
    rows = [{"WGTP": 10, "NP": 1, "TEN": 3, "HINCP": income} for income in (0, 5000)]
    load(bench, 2019, rows, replicates=False)
    bench.compute(area_median_income=100_000, **ONLY_BURDEN)
    assert bench.read("cost_burden_share", "pumas_2010")[A] is None


def test_the_district_of_columbia_equals_pandas(bench, real_data):
    archive = real_data / "tables/pums/csv_hdc.zip"
    bench.wh.load_table(archive, "pumas_2010")
    bench.wh.load_table(real_data / "tables/mortgage_rates/fred_new/MORTGAGE30US.csv", "nation")
    shares = {101: 1, 102: 0.25, 104: 0.6}
    bench.link("pumas_2010", "wards", [(f"11{puma:05}", "west", share) for puma, share in shares.items()])
    load_limits(bench, "counties", 2019, {"11001": 121_300})
    bench.compute("wards", skip=CONTEXT[1:])

    with zipfile.ZipFile(archive) as packed:
        units = pd.read_csv(packed.open("psam_h11.csv"), dtype={"SERIALNO": str})
    weights = units.filter(regex=r"^WGTP\d*$").mul(units["PUMA"].map(shares).fillna(0), axis=0)
    weekly = pd.read_csv(real_data / "tables/mortgage_rates/fred_new/MORTGAGE30US.csv", index_col=0)[
        "MORTGAGE30US"
    ]
    rate = weekly[weekly.index.str.startswith("2019")].mean() / 1200
    payment = 0.9 * units["VALP"] / sum((1 + rate) ** -month for month in range(1, 361))
    monthly = payment + 0.0136 * units["VALP"] / 12 + 0.01 * 0.9 * units["VALP"] / 12 + 150
    income = units["HINCP"] * units["ADJINC"] / 1e6
    burdened = (units["GRPIP"] >= 30) | ((units["TEN"] == 3) & (income <= 0))
    owners_burdened = (units["OCPIP"] >= 30) | ((units["SMOCP"] > 0) & (income <= 0))
    cases = {
        ("cost_burden_share", "west"): ((units["TEN"] >= 3) & (income < 0.3 * 121_300), burdened),
        ("affordable_to_buy_share", "west"): (units["VALP"].notna(), monthly <= 0.3 * 0.5 * 121_300 / 12),
        ("cost_burden_by_race", ("west", "owner")): (units["TEN"] <= 2, owners_burdened),
    }
    for (indicator, key), (universe, counted) in cases.items():
        full, *replicates = weights[universe & counted].sum() / weights[universe].sum()
        assert bench.read(indicator, "wards")[key] == approx(full, rel=1e-9)
        assert bench.read(indicator, "wards", "moe")[key] == approx(
            margin(*np.subtract(replicates, full)), rel=1e-9
        )


@on_one_engine
def test_mortgage_rates_that_stop_early_in_the_year_are_no_annual_mean(bench):
    load(bench, 2019, HOUSEHOLDS, replicates=False)
    rates = write_csv(
        bench.folder / "MORTGAGE30US.csv", DATE=["2019-01-03", "2019-01-10"], MORTGAGE30US=[4, 4]
    )
    bench.wh.load_table(rates, "nation")
    notes = bench.compute(area_median_income=100_000, skip=(*CONTEXT, "cost_burden_share")).notes
    assert any(note.startswith("affordable_to_buy_share needs") and "whole year" in note for note in notes)
