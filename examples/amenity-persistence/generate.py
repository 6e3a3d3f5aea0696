"""Writes panel.csv, and the port town in history/. Every number and shape in them is generated."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import tractwise

HERE = Path(__file__).parent
SHORE_X, SHORE_Y = 500_000, 4_650_000


def save(name: str, shapes: dict[str, shapely.Geometry]) -> None:
    """The shapes are in kilometres inland and along the shore."""
    frame = gpd.GeoDataFrame({"geoid": list(shapes)}, geometry=list(shapes.values()), crs=26916)
    frame.geometry = frame.affine_transform([1000, 0, 0, 1000, SHORE_X, SHORE_Y])
    frame.geometry = frame.geometry.to_crs(4326).set_precision(1e-6)
    text = frame.to_json(drop_id=True, separators=(",", ":"))
    (HERE / "history" / f"{name}.geojson").write_text(text + "\n", encoding="utf-8")


def grid(prefix: str, reach: float, across: int) -> dict[str, shapely.Geometry]:
    side = reach / across
    return {
        f"{prefix}{i}{j}": shapely.box(
            i * side, j * side - reach / 2, (i + 1) * side, (j + 1) * side - reach / 2
        )
        for i in range(across)
        for j in range(across)
    }


def write_town(rng: np.random.Generator) -> None:
    layers = {1880: grid("ed", 3.2, 5), 1950: grid("old", 4.8, 5), 2010: grid("t", 6.4, 8)}
    for year, zones in layers.items():
        save(f"zones_{year}", zones)
        inland = shapely.get_x(shapely.centroid(list(zones.values())))
        standing = np.exp(0.5 * np.exp(-inland) + rng.normal(0, 0.12, len(zones)))
        if year == 1880:
            homes = rng.integers(len(zones), size=600)
            scores = (20 * standing[homes] * rng.lognormal(0, 0.3, len(homes))).round()
            table = pd.DataFrame({"enumdist": np.array(list(zones))[homes], "occscore": scores})
        else:
            people, income = (
                rng.integers(2000, 5000, len(zones)),
                standing * (3_000 if year == 1950 else 60_000),
            )
            table = pd.DataFrame({"geoid": list(zones), "population": people, "mean_income": income.round()})
        name = "persons_1880" if year == 1880 else f"census_{year}"
        table.to_csv(HERE / "history" / f"{name}.csv", index=False, float_format="%g")
    save("shore", {"shore": shapely.LineString([(0, -4), (0, 0), (0, 4)])})
    save("downtown", {"downtown": shapely.Point(0.6, 0.2)})


if __name__ == "__main__":
    panel = tractwise.simulate(
        "amenity-persistence", regions=24, zones=40, years=(1980, 1990, 2000, 2010), seed=0
    ).tables["panel"]
    panel.drop(columns="true_coast").to_csv(HERE / "panel.csv", index=False, float_format="%g")
    write_town(np.random.default_rng(0))
