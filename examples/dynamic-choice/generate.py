"""Writes this example's inputs. They are generated, and describe no real place or people."""

from pathlib import Path

import tractwise

folder = Path(__file__).parent
world = tractwise.simulate("dynamic-choice", regions=40, zones=(16, 30), observations_per_zone=10_000, seed=0)
world.tables["moves"].to_parquet(folder / "moves.parquet", compression="zstd", index=False)
world.tables["transitions"].round(6).to_csv(folder / "transitions.csv", index=False)
world.tables["types"].to_csv(folder / "types.csv", index=False)
world.tables["zones"].round({"rent": 0}).to_csv(folder / "zones.csv", index=False, float_format="%g")
world.truth["preferences"].round(6).to_csv(folder / "true_preferences.csv", index=False)
