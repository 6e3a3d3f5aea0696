"""The three core segregation indicators for many cities and years, beside PySAL looped over the same cities.

Tractwise is timed from counts in the warehouse to values in its view. PySAL is timed from data frames in
memory; its entropy index at each income threshold stands in for the rank-order index.
"""

import argparse
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import in_fresh_process, measure, print_table

import tractwise
from tractwise.analytics.indicators import IndicatorSettings, compute_indicators
from tractwise.analytics.indicators.definitions import chosen_definitions
from tractwise.db import open_warehouse

CORE = ["income_segregation", "rent_dissimilarity", "white_isolation"]
INCOME = [f"B19001_{line:03}" for line in range(2, 18)]
RENT = [f"B25063_{line:03}" for line in range(3, 27)]
WHITE, EVERYONE = "B03002_003", "B03002_001"
MOMENTS = [1, 1 / 2, 11 / 36, 5 / 24, 137 / 900]


def generate(cities: int, years: int) -> pd.DataFrame:
    """One row per tract and year. Cities have 15 to 600 tracts, about 60 on average."""
    generator = np.random.default_rng(0)
    sizes = generator.lognormal(3.75, 0.8, cities).clip(15, 600).astype(int)
    ids = [f"27{city + 1:03}{tract + 1:06}" for city, size in enumerate(sizes) for tract in range(size)]
    wealth = generator.normal(0, 1, len(ids))

    def binned(names: list[str], households: int) -> dict[str, np.ndarray]:
        pull = np.exp(np.outer(np.linspace(-1, 1, len(names)), wealth))
        return dict(
            zip(names, 10 * generator.poisson(households / 10 * pull / pull.sum(axis=0)), strict=True)
        )

    frames = []
    for year in range(2015, 2015 + years):
        everyone = 10 * generator.poisson(400, len(ids))
        white = generator.binomial(everyone, 1 / (1 + np.exp(-wealth)))
        counts = binned(INCOME, 1600) | binned(RENT, 700) | {WHITE: white, EVERYONE: everyone}
        margins = {
            f"{name}_moe": np.maximum(12, 5 * np.sqrt(count)).round() for name, count in counts.items()
        }
        frames.append(pd.DataFrame({"geoid": ids, "year": year, **counts, **margins}))
    return pd.concat(frames, ignore_index=True)


def run_tractwise(target: str, draws: int):
    skip = [one.name for one in chosen_definitions(IndicatorSettings(), Path()) if one.name not in CORE]
    with closing(open_warehouse(target)) as db:

        def work() -> pd.DataFrame:
            compute_indicators(db, IndicatorSettings(skip=skip, draws=draws))
            return db.frame("select geoid, year, indicator, value from indicators")

        return measure(work)


def run_pysal(cities: int, years: int, sample: int):
    from segregation.singlegroup import Dissim, Entropy, Isolation

    tracts = generate(cities, years)
    tables = []
    for key, table in tracts.groupby([tracts["geoid"].str[:5], "year"]):
        below, rents = table[INCOME].cumsum(axis=1), table[RENT]
        in_bins = rents.sum()
        cheap = ((0.25 * in_bins.sum() - in_bins.cumsum() + in_bins) / in_bins).clip(0, 1).fillna(0)
        columns = {"cheap": rents @ cheap, "rentals": rents.sum(axis=1)}
        tables.append((key, below.join(table[[WHITE, EVERYONE]]).assign(**columns)))
        if len(tables) == sample * years:
            break

    def work() -> list[tuple]:
        return [
            (
                [Entropy(table, name, INCOME[-1]).statistic for name in INCOME[:-1]],
                Dissim(table, "cheap", "rentals").statistic,
                Isolation(table, WHITE, EVERYONE).statistic,
            )
            for _, table in tables
        ]

    measured = measure(work)
    rows = []
    for (key, table), (entropies, *others) in zip(tables, measured.value, strict=True):
        percentiles = table[INCOME[:-1]].sum() / table[INCOME[-1]].sum()
        rank_order = np.polynomial.polynomial.polyfit(percentiles, entropies, 4) @ MOMENTS
        rows += [(*key, *pair) for pair in zip(CORE, (rank_order, *others), strict=True)]
    return measured._replace(value=pd.DataFrame(rows, columns=["geoid", "year", "indicator", "value"]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cities", type=int, default=500)
    parser.add_argument("--years", type=int, default=10)
    parser.add_argument(
        "--peer-cities", type=int, default=25, help="how many PySAL does; its time is scaled up"
    )
    parser.add_argument("--db", help="an empty PostGIS database, in place of a DuckDB file")
    options = parser.parse_args()
    sample = min(options.peer_cities, options.cities)
    with tempfile.TemporaryDirectory() as folder:
        target, file = options.db or f"{folder}/benchmark.duckdb", Path(folder, "tracts.csv")
        tracts = generate(options.cities, options.years)
        tracts.to_csv(file, index=False)
        with tractwise.connect(target) as warehouse:
            warehouse.load_table(file, "tracts", dataset="acs5")
            warehouse.crosswalk("tracts", "cities", nest="county")
        draws = IndicatorSettings().draws
        points, with_margins = (in_fresh_process(run_tractwise, target, count) for count in (0, draws))
    peer = in_fresh_process(run_pysal, options.cities, options.years, sample)
    scale = options.cities / sample
    peer = peer._replace(seconds=peer.seconds * scale, cpu_seconds=peer.cpu_seconds * scale)
    print(f"{options.cities} cities, {tracts['geoid'].nunique():,} tracts, {options.years} years\n")
    contenders = {
        "PySAL" + (f", scaled up from {sample} cities" if scale > 1 else ""): peer,
        "tractwise": points,
        f"tractwise with margins, {draws} draws": with_margins,
    }
    print_table(
        [
            {
                "": name,
                "seconds": run.seconds,
                "CPU seconds": run.cpu_seconds,
                "times faster, by CPU": peer.cpu_seconds / run.cpu_seconds,
                "peak MB": run.peak_mb,
            }
            for name, run in contenders.items()
        ]
    )
    both = peer.value.merge(points.value, on=["geoid", "year", "indicator"], validate="1:1")
    gap = (both["value_x"] - both["value_y"]).abs().max(skipna=False)
    print(f"Largest difference from PySAL over {len(both):,} values: {gap:.1e}")


if __name__ == "__main__":
    main()
