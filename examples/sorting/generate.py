"""Writes this example's two files. Every number in them is generated."""

from pathlib import Path

from tractwise.analytics.sorting.simulation import simulate

if __name__ == "__main__":
    city = simulate(households=3000, neighborhoods=120, seed=1)
    city.households.to_csv(Path(__file__).with_name("households.csv"), index=False)
    city.homes.round(5).to_csv(Path(__file__).with_name("homes.csv"), index=False)
