"""Writes this example's two files. Every number in them is generated."""

from pathlib import Path

import tractwise

if __name__ == "__main__":
    city = tractwise.simulate("sorting", households=3000, neighborhoods=120, seed=1)
    city.tables["households"].to_csv(Path(__file__).with_name("households.csv"), index=False)
    city.tables["homes"].round(5).to_csv(Path(__file__).with_name("homes.csv"), index=False)
