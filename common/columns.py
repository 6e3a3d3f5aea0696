"""Finding a user's column, whatever its letter case."""

from collections.abc import Iterable

from tractwise.common.errors import TractwiseError
from tractwise.common.wording import suggestion


def find_column(columns: Iterable[str], *wanted: str) -> str | None:
    """The first of the wanted names that is among the columns, as the columns spell it."""
    present = list(columns)
    by_lower_case = {column.strip().lower(): column for column in reversed(present)}
    for name in wanted:
        if found := (name if name in present else by_lower_case.get(name.strip().lower())):
            return found
    return None


def require_column(columns: Iterable[str], wanted: str, origin: object) -> str:
    present = list(columns)
    if found := find_column(present, wanted):
        return found
    raise TractwiseError(f'{origin} has no column "{wanted}". {suggestion(wanted, present)}')
