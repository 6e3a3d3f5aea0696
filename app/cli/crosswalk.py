"""`tractwise crosswalk`."""

from pathlib import Path
from typing import Annotated

import typer

from tractwise.cli.shared import Db, Scheduler, tell, working_on


def crosswalk(
    source: Annotated[str, typer.Argument(help="The layer whose values are moved.")],
    target: Annotated[str, typer.Argument(help="The layer that receives them.")],
    name: Annotated[
        str, typer.Option(help="Only the default crosswalk feeds the panel and indicators.")
    ] = "default",
    normalize: Annotated[
        bool, typer.Option("--normalize", help="Give the targets all of each source they touch.")
    ] = False,
    erase: Annotated[
        str | None, typer.Option(metavar="LAYER", help="Water to take out before measuring.")
    ] = None,
    blocks: Annotated[
        str | None, typer.Option(metavar="LAYER", help="Weigh by these block polygons or points.")
    ] = None,
    people: Annotated[str | None, typer.Option(metavar="VARIABLE", help="The blocks' population.")] = None,
    housing: Annotated[str | None, typer.Option(metavar="VARIABLE", help="The blocks' homes.")] = None,
    target_density: Annotated[
        str | None, typer.Option(metavar="VARIABLE", help="Weigh by this count's density in the targets.")
    ] = None,
    year: Annotated[
        int | None, typer.Option(help="The year of the count to weigh by. Else the latest.")
    ] = None,
    nest: Annotated[
        str | None, typer.Option(metavar="LEVEL", help="Sum by id: block-group, tract, county or state.")
    ] = None,
    from_file: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A published crosswalk, or source_geoid,target_geoid,weight."),
    ] = None,
    overlay: Annotated[
        str | None,
        typer.Option(
            metavar="kernel|sql", help="What measures overlaps. Else kernel on DuckDB, sql on PostGIS."
        ),
    ] = None,
    sliver: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="Drop pieces below this share of both zones. Else 1e-6."),
    ] = None,
    db: Db = None,
    scheduler: Scheduler = None,
) -> None:
    """Move a layer's values onto another layer's zones, by area unless another method is chosen."""
    with working_on(db, scheduler) as warehouse:
        built = warehouse.crosswalk(
            source,
            target,
            name=name,
            normalize=normalize,
            erase=erase,
            blocks=blocks,
            people=people,
            housing=housing,
            target_density=target_density,
            year=year,
            nest=nest,
            from_file=from_file,
            overlay=overlay,
            sliver=sliver,
        )
    tell(built)
