"""Time a first refresh of a generated national table, and a second with nothing changed.

The project loads 85,000 tracts by 50 variables with margins, and sums them to counties. It is timed as a call
in a Python process that has imported tractwise's refresh, and as a whole command, start-up included.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from load_table import write_table
from measuring import in_fresh_process, measure, print_table

import tractwise
import tractwise.api.refresh

PROJECT = """
tables = [{ layer = "tracts", files = "acsdt5y*.dat" }]
crosswalks = [{ source = "tracts", target = "counties", nest = "county" }]
"""


def as_call(folder: Path) -> None:
    with tractwise.connect(folder / "call.duckdb") as wh:
        wh.refresh(folder)


def as_command(folder: Path) -> None:
    command = ["refresh", folder, "--quiet", "--db", folder / "command.duckdb"]
    subprocess.run([sys.executable, "-m", "tractwise", *command], check=True)


def twice(refresh, folder: Path) -> list[float]:
    return [measure(lambda: refresh(folder)).seconds for _ in range(2)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=1, help="How many yearly files. Else 1.")
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "tractwise.toml").write_text(PROJECT)
        for year in range(2024 - parser.parse_args().years, 2024):
            write_table(folder / f"acsdt5y{year}-b01001.dat", 85_000)
        for label, refresh in (("a call", as_call), ("a command", as_command)):
            first, second = in_fresh_process(twice, refresh, folder)
            rows.append(
                {"as": label, "first s": first, "unchanged s": second, "share": f"{second / first:.1%}"}
            )
    print_table(rows)


if __name__ == "__main__":
    main()
