"""The one shape in which every estimator answers."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class StudyResult:
    """A study's findings.

    `summary` says them in plain sentences and `notes` holds what to keep in mind. `values` is what `--json`
    prints, also reached as `result["key"]`. Each of the `tables` becomes a view when a project lists the study.
    """

    model: str
    summary: str
    values: Mapping[str, Any]
    tables: Mapping[str, pd.DataFrame]
    notes: tuple[str, ...] = ()

    def __getitem__(self, key: str) -> Any:
        return self.values[key]

    def to_json(self) -> str:
        """One JSON object, in which anything unknown or infinite is null."""
        return json.dumps(plain({"model": self.model, **self.values, "notes": self.notes}), indent=2)


def plain(value: Any) -> Any:
    """The value in types that strict JSON has."""
    if hasattr(value, "columns"):
        value = value.to_dict("records")
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if type(value).__name__ in ("NAType", "NaTType"):
        return None
    return value.isoformat() if isinstance(value, date) else value
