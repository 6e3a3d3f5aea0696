"""Running one study."""

from contextlib import ExitStack
from functools import cache
from pathlib import Path

from tractwise.analytics.studies import Inputs, StudyResult, read_study
from tractwise.api.target import PathLike
from tractwise.api.warehouse import Warehouse, connect
from tractwise.common.parallel import use_scheduler
from tractwise.db import Engine


def estimate(
    path: PathLike, warehouse: Warehouse | PathLike | None = None, *, scheduler: str | None = None
) -> StudyResult:
    """Run a study file. A warehouse is opened, as `connect` would find it, only if the study reads one."""
    path = Path(path).expanduser()
    study = read_study(path)
    with ExitStack() as cleanup, use_scheduler(scheduler):

        @cache
        def engine() -> Engine:
            if isinstance(warehouse, Warehouse):
                return warehouse._open()
            return cleanup.enter_context(connect(warehouse, read_only=True))._open()

        return study.run(Inputs(path.parent, engine))
