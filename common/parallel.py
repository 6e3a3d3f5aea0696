"""One parallel map, on this machine's cores or on a Dask cluster."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import TypeVar

from tractwise.common.errors import TractwiseError
from tractwise.common.progress import track

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_TASKS_AHEAD_PER_WORKER = 3

_scheduler: ContextVar[str | None] = ContextVar("scheduler", default=None)
_inside_task: ContextVar[bool] = ContextVar("inside_task", default=False)


@contextmanager
def use_scheduler(address: str | None) -> Iterator[None]:
    """Send the parallel maps inside the block to the Dask scheduler at `address`, if one is given."""
    token = _scheduler.set(address or _scheduler.get())
    try:
        yield
    finally:
        _scheduler.reset(token)


def local_workers() -> int:
    """How many tasks run at once here: TRACTWISE_WORKERS, else the cores that this process may use."""
    setting = os.environ.get("TRACTWISE_WORKERS")
    if not setting:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not setting.isdigit() or int(setting) < 1:
        raise TractwiseError(f'TRACTWISE_WORKERS is "{setting}". Set it to a whole number from 1 up.')
    return int(setting)


def parallel_map(
    function: Callable[[Item], Answer],
    items: Iterable[Item],
    label: str,
    *,
    total: int | None = None,
    threads: bool = False,
) -> list[Answer]:
    """Apply `function` to each item and return the answers in order.

    The function and items must pickle, and any randomness must be seeded by the item, so that the answers
    do not depend on where they ran. Items are drawn only a little ahead of the workers, so a generator of
    large items never has to fit in memory. Pass `threads` if the function releases the GIL: it saves
    starting processes.
    """
    if isinstance(items, Sized):
        total = len(items)
    if _inside_task.get():
        return [function(item) for item in items]
    address = _scheduler.get() or os.environ.get("TRACTWISE_SCHEDULER")
    if not address and (total == 1 or local_workers() == 1):
        return [function(item) for item in track(items, label, total)]
    with _executor(address, threads) as (executor, workers):
        answers = _in_order(executor, partial(_run_task, function), items, workers * _TASKS_AHEAD_PER_WORKER)
        try:
            return list(track(answers, label, total))
        except BrokenExecutor as error:
            raise TractwiseError(
                f"{label}: a worker process died, most likely for lack of memory. "
                "Set TRACTWISE_WORKERS to a smaller number and run it again."
            ) from error


def _run_task(function: Callable[[Item], Answer], item: Item) -> Answer:
    token = _inside_task.set(True)
    try:
        return function(item)
    finally:
        _inside_task.reset(token)


def _in_order(
    executor: Executor, function: Callable[[Item], Answer], items: Iterable[Item], ahead: int
) -> Iterator[Answer]:
    pending: deque[Future[Answer]] = deque()
    try:
        for item in items:
            pending.append(executor.submit(function, item))
            if len(pending) >= ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


@contextmanager
def _executor(address: str | None, threads: bool) -> Iterator[tuple[Executor, int]]:
    workers = local_workers()
    if address:
        from tractwise.common.cluster import cluster_executor

        with cluster_executor(address) as executor_and_size:
            yield executor_and_size
    elif threads:
        with ThreadPoolExecutor(workers) as pool:
            yield pool, workers
    else:
        # Unlike multiprocessing, loky needs no `if __name__ == "__main__"` in the user's script.
        from loky import get_reusable_executor

        one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
        yield get_reusable_executor(max_workers=workers, timeout=60, env=one_thread), workers
