"""Writes this example's inputs. They are generated, and describe no real place or people."""

from pathlib import Path

from tractwise.analytics.dynamic_choice.simulation import simulate

folder = Path(__file__).parent
world = simulate(regions=40, zones=(16, 30), observations_per_zone=10_000, seed=0)
world.moves.to_parquet(folder / "moves.parquet", compression="zstd", index=False)
world.transitions.round(6).to_csv(folder / "transitions.csv", index=False)
world.types.to_csv(folder / "types.csv", index=False)
world.zones.round({"rent": 0}).to_csv(folder / "zones.csv", index=False, float_format="%g")
world.truth["preferences"].round(6).to_csv(folder / "true_preferences.csv", index=False)
