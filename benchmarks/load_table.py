"""Load a generated national ACS table, beside DuckDB alone reading and unpivoting the same file.

The file has the layout of a table-based summary file, with sentinels in one cell of a hundred. Each contender
runs in a fresh process, writes a new database file and closes it. Imports are not timed.
"""

import argparse
import tempfile
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
from measuring import Measurement, in_fresh_process, measure, print_table
from pyarrow import csv

VARIABLES = 50
LINES = [f"{line:03}" for line in range(1, VARIABLES + 1)]


def write_table(path: Path, tracts: int) -> None:
    rng = np.random.default_rng(0)
    ids = [f"1400000US{10 + tract * 47 // tracts}{tract % 199:03}{tract:06}" for tract in range(tracts)]
    columns = {"GEO_ID": pa.array(sorted(ids))}
    for line in LINES:
        estimates, unknown = rng.poisson(rng.gamma(1.0, 300.0, tracts)), rng.random(tracts) < 0.01
        columns[f"B01001_E{line}"] = np.where(unknown, -666666666, estimates)
        columns[f"B01001_M{line}"] = np.where(unknown, -222222222, 12 + 6 * np.sqrt(estimates).astype(int))
    csv.write_csv(pa.table(columns), path, csv.WriteOptions(delimiter="|", quoting_style="none"))


def with_duckdb(table: Path, database: Path) -> Measurement:
    estimates, margins = (", ".join(f"B01001_{role}{line}" for line in LINES) for role in "EM")
    # Unnesting lists is DuckDB's fastest way to unpivot pairs of columns; UNPIVOT itself is slower.
    query = f"""create table observations as
        select GEO_ID, unnest({LINES}) as line, unnest([{estimates}]) as estimate, unnest([{margins}]) as moe
        from read_csv(?)"""

    def work() -> int:
        with duckdb.connect(database) as connection:
            connection.execute("set enable_progress_bar = false").execute(query, [str(table)])
            return connection.execute("select count(*) from observations").fetchall()[0][0]

    duckdb.execute("select ?", ["The first bound value imports pandas."])
    return measure(work)


def with_tractwise(table: Path, database: Path) -> Measurement:
    import tractwise

    def work(path: Path = table, target: Path = database) -> int:
        with tractwise.connect(target) as warehouse:
            return warehouse.load_table(path, "tracts").rows

    small = table.with_name("acsdt5y2023-small.dat")
    write_table(small, 2)
    work(small, database.with_name(f"imports-{database.name}"))
    return measure(work)


def compare(tracts: int, repeats: int) -> dict[str, object]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        table = folder / "acsdt5y2023-b01001.dat"
        in_fresh_process(write_table, table, tracts)
        runs = [
            [
                in_fresh_process(one, table, folder / f"{one.__name__}{run}.duckdb")
                for one in (with_duckdb, with_tractwise)
            ]
            for run in range(repeats)
        ]
    alone, ours = (min(column, key=lambda run: run.cpu_seconds) for column in zip(*runs, strict=True))
    assert alone.value == ours.value == tracts * VARIABLES
    return {
        "tracts": tracts,
        "DuckDB s": alone.seconds,
        "tractwise s": ours.seconds,
        "ratio": ours.seconds / alone.seconds,
        "DuckDB CPU s": alone.cpu_seconds,
        "tractwise CPU s": ours.cpu_seconds,
        "CPU ratio": ours.cpu_seconds / alone.cpu_seconds,
        "CPU µs per value": ours.cpu_seconds / ours.value * 1e6,
        "peak MB": ours.peak_mb,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tracts", type=int, nargs="+", default=[85_000, 850_000], help="the sizes to run")
    parser.add_argument("--repeats", type=int, default=1, help="runs of each, of which the fastest counts")
    arguments = parser.parse_args()
    print_table([compare(tracts, arguments.repeats) for tracts in arguments.tracts])


if __name__ == "__main__":
    main()
