"""Writes this example's tables. Every number in them is generated."""

from pathlib import Path

import pandas as pd

import tractwise

if __name__ == "__main__":
    metro = tractwise.simulate("school-finance", seed=0)
    whole = dict.fromkeys(("households", "income", "rental_value", "spending"), 0) | {"pass_rate": 1}
    brackets = {
        "lower_bound": [0, 20_000, 45_000, 90_000],
        "households": [20, 25, 35, 20],
        "federal_rate": [0.0, 0.15, 0.27, 0.34],
        "state_rate": [0.05] * 4,
    }
    index = [100, 104, 106, 107, 110, 115, 122, 132, 142, 152, 163]
    tables = {
        "districts": metro.tables["districts"].round(whole),
        "later_districts": metro.tables["later_districts"].round(whole),
        "neighborhoods": metro.tables["neighborhoods"][["neighborhood", "district"]],
        "tracts": metro.tables["tracts"],
        "crosswalk": metro.tables["crosswalk"],
        "brackets": pd.DataFrame(brackets),
        "house_prices": pd.DataFrame({"year": range(1979, 1990), "index": index}),
    }
    for name, table in tables.items():
        table.to_csv(Path(__file__).with_name(f"{name}.csv"), index=False, float_format="%.10g")
