"""The span of time that a value describes."""

from calendar import monthrange
from datetime import date
from typing import NamedTuple

from tractwise.common.errors import TractwiseError

_YEARS_COVERED = {"acs5": 5, "acs3": 3, "chas": 5}


class Period(NamedTuple):
    """Both ends are included."""

    start: date
    end: date

    @classmethod
    def years(cls, first: int, last: int) -> "Period":
        if not 1600 <= first <= last <= 2200:
            raise TractwiseError(
                f"{last if first <= last else f'{first}-{last}'} is not a year. Write it like 2020."
            )
        return cls(date(first, 1, 1), date(last, 12, 31))

    @classmethod
    def ending(cls, year: int, dataset: str) -> "Period":
        """The period of a dataset's release for `year`: five years for `acs5`, one for most."""
        return cls.years(year - _YEARS_COVERED.get(dataset, 1) + 1, year)

    @classmethod
    def month(cls, year: int, month: int) -> "Period":
        return cls(date(year, month, 1), date(year, month, monthrange(year, month)[1]))
