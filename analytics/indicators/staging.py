"""The temporary tables that an indicator's query reads. Each is described in sql/indicators/steps."""

from collections.abc import Mapping, Sequence
from typing import Any

from tractwise.analytics.indicators.holdings import Cell, Period
from tractwise.analytics.indicators.planning import Job, Slice
from tractwise.db import Engine, script

_PERIODS = {"period_id": "int32", "dataset": "string", "period_start": "date32", "period_end": "date32"}
_CELLS = {
    "cell_id": "int32",
    "period_id": "int32",
    "variable": "string",
    "breakdown": "string",
    "position": "int32",
    "lower_bound": "double",
    "upper_bound": "double",
    "term_count": "int32",
}
_TERMS = {
    "cell_id": "int32",
    "series_id": "int32",
    "crosswalk_id": "int32",
    "sign": "int32",
    "is_alone": "bool",
}


def stage_inputs(db: Engine, job: Job, part: Slice, values: Mapping[str, Any]) -> None:
    periods = list(part.cells)
    if periods:
        stage_rows(db, "input_periods", _PERIODS, [(index, *period) for index, period in enumerate(periods)])
        if job.definition.of_region:
            _keep_values(db, "region_inputs", periods, job.region_cells)
        _keep_values(db, "inputs", periods, part.cells)
    if job.definition.of_region is not None:
        crosswalk_id = job.region.crosswalk_id if job.region else -1
        db.build("indicators/steps/zone_regions", crosswalk_id=crosswalk_id)
    if part.link:
        linked = {"crosswalk_id": part.link.crosswalk_id, "basis": part.basis}
        for step in ("sub_zones", "sub_zone_counts", "zone_checks"):
            db.build(f"indicators/steps/{step}", **linked, round_counts=values["round_counts"])
    for step in job.definition.steps:
        db.build(f"indicators/{step}", **values)


def stage_rows(db: Engine, name: str, columns: Mapping[str, str], rows: Sequence[Sequence[Any]]) -> None:
    import pyarrow as pa

    arrays = {
        column: pa.array([row[index] for row in rows], pa.type_for_alias(kind))
        for index, (column, kind) in enumerate(columns.items())
    }
    db.stage(name, pa.table(arrays))


def _keep_values(
    db: Engine, name: str, periods: Sequence[Period], cells: Mapping[Period, list[Cell]]
) -> None:
    described: list[tuple[Any, ...]] = []
    terms = []
    for period_id, period in enumerate(periods):
        for position, cell in enumerate(cells.get(period, [])):
            cell_id, (breakdown, formula, *bounds) = len(described), cell.member
            described.append((cell_id, period_id, cell.input, breakdown, position, *bounds, len(formula)))
            for term, offers in zip(formula, cell.offers, strict=True):
                terms += [(cell_id, *offer, term.sign, len(formula) == 1) for offer in offers]
    stage_rows(db, "input_cells", _CELLS, described)
    stage_rows(db, "input_terms", _TERMS, terms)
    # Bounds on the ids let either engine pass over most of a large table unread.
    ranges: dict[str, int] = {}
    for kind, is_moved in (("loaded", False), ("moved", True)):
        ids = [
            series_id for _, series_id, crosswalk_id, *_ in terms if (crosswalk_id is not None) == is_moved
        ]
        ranges |= {f"first_{kind}": min(ids, default=0), f"last_{kind}": max(ids, default=-1)}
    db.keep(name, script("indicators/steps/inputs"), **ranges)
