"""`tractwise load`."""

from pathlib import Path
from typing import Annotated

import typer

from tractwise.cli.shared import Db, split_names, split_pairs, tell, working_on

app = typer.Typer(no_args_is_help=True, help="Load boundaries or tables into a layer.")

Layer = Annotated[str, typer.Option(help="The layer's name, like tracts_2020. It is created if need be.")]


@app.command()
def zones(
    files: Annotated[list[Path], typer.Argument(help="Shapefile, zip, GeoPackage, GeoJSON or GeoParquet.")],
    layer: Layer,
    id: Annotated[
        str | None, typer.Option(metavar="COL", help="The id column. Found by itself in census files.")
    ] = None,
    name: Annotated[str | None, typer.Option(metavar="COL", help="The column that names each zone.")] = None,
    crs: Annotated[
        str | None, typer.Option(help="Like EPSG:4269, if the file's is missing or wrong.")
    ] = None,
    counts: Annotated[
        list[str] | None, typer.Option(metavar="COL,COL", help="Columns to load as counts.")
    ] = None,
    year: Annotated[int | None, typer.Option(help="The year that the counts describe.")] = None,
    dataset: Annotated[str, typer.Option(help="The counts' dataset, like decennial.")] = "user",
    file_layer: Annotated[
        str | None, typer.Option(help="Which layer of a GeoPackage or zip to read.")
    ] = None,
    numbered: Annotated[
        bool, typer.Option("--numbered", help="Number the shapes; use no id column.")
    ] = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="Drop the zones that other files gave the layer.")
    ] = False,
    db: Db = None,
) -> None:
    """Load polygons, lines or points in any CRS. Several files can make one layer."""
    with working_on(db) as warehouse:
        loaded = warehouse.load_zones(
            files,
            layer,
            id=id,
            name=name,
            crs=crs,
            counts=split_names(counts),
            year=year,
            dataset=dataset,
            file_layer=file_layer,
            numbered=numbered,
            replace=replace,
        )
    tell(loaded)


@app.command()
def table(
    files: Annotated[
        list[Path], typer.Argument(help="Tables, as they were downloaded or saved; or folders.")
    ],
    layer: Annotated[
        str | None,
        typer.Option(
            help="The layer's name, like tracts_2020. It is created if need be. National series need none."
        ),
    ] = None,
    year: Annotated[
        int | None, typer.Option(help="The year, if the file does not say; a period's last.")
    ] = None,
    id: Annotated[str | None, typer.Option(metavar="COL", help="The id column.")] = None,
    dataset: Annotated[
        str | None, typer.Option(help="Like acs5, if the file does not say. Else user.")
    ] = None,
    rate: Annotated[
        list[str] | None, typer.Option(metavar="COL:BASE", help="A rate, mean or median and its base.")
    ] = None,
    counts: Annotated[
        list[str] | None, typer.Option(metavar="COL,COL", help="Counts, whatever their names suggest.")
    ] = None,
    rename: Annotated[
        list[str] | None, typer.Option(metavar="COL=VARIABLE", help="Load a column under another name.")
    ] = None,
    columns: Annotated[list[str] | None, typer.Option(metavar="COL,COL", help="Load only these.")] = None,
    by: Annotated[
        str | None, typer.Option(metavar="COL", help="Make a variable for each value of this column.")
    ] = None,
    table: Annotated[
        str | None, typer.Option(help="What a renamed FactFinder or Zillow file holds, like B19001 or zori.")
    ] = None,
    level: Annotated[
        str | None,
        typer.Option(help="The rows to take from a file of several levels, like tract or block-group."),
    ] = None,
    other_layer: Annotated[str | None, typer.Option(help="The layer at a crosswalk's other end.")] = None,
    sheet: Annotated[str | None, typer.Option(help="Which sheet of a workbook to read.")] = None,
    decimal: Annotated[
        str | None, typer.Option(metavar=".|,", help="The decimal mark, if the file leaves doubt.")
    ] = None,
    records: Annotated[
        str | None, typer.Option(metavar="NAME", help="Keep the rows as they are, as a view of this name.")
    ] = None,
    crs: Annotated[
        str | None, typer.Option(help="The CRS of records' x and y columns, like EPSG:26915.")
    ] = None,
    tally: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Each row is a person or household: count each zone's rows."),
    ] = None,
    means: Annotated[
        list[str] | None,
        typer.Option(metavar="COL,COL", help="With --tally, columns to average, as mean_COL."),
    ] = None,
    weight: Annotated[
        str | None, typer.Option(metavar="COL", help="With --tally, each row's sampling weight.")
    ] = None,
    db: Db = None,
) -> None:
    """Load values for a layer's zones, in place of earlier values of the same key."""
    rates, renamed = split_pairs(rate, ":", "--rate"), split_pairs(rename, "=", "--rename")
    with working_on(db) as warehouse:
        loaded = warehouse.load_table(
            files,
            layer,
            year=year,
            id=id,
            dataset=dataset,
            rates=rates,
            counts=split_names(counts),
            rename=renamed,
            columns=split_names(columns),
            by=by,
            table=table,
            level=level,
            other_layer=other_layer,
            sheet=sheet,
            decimal=decimal,
            records=records,
            tally=tally,
            means=split_names(means),
            weight=weight,
            crs=crs,
        )
    tell(loaded)
