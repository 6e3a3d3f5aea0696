"""Time and peak memory, measured the same way in every benchmark."""

import multiprocessing
import os
import platform
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

REAL_DATA = Path(os.environ.get("TRACTWISE_TEST_DATA") or Path(__file__).parents[2] / "shared" / "data")

_SAMPLE_SECONDS = 0.02


class Measurement(NamedTuple):
    value: Any
    seconds: float
    cpu_seconds: float
    peak_mb: float
    """The most memory that the process and its workers held at once, libraries and inputs included."""


def measure(work: Callable[[], Any]) -> Measurement:
    process, finished = psutil.Process(), threading.Event()
    peak = 0

    def watch() -> None:
        nonlocal peak
        family, samples = [process], 0
        while True:
            with suppress(psutil.Error):
                if samples % 25 == 24:  # Finding the workers costs far more than reading their memory.
                    family = [process, *process.children(recursive=True)]
                samples += 1
                peak = max(peak, sum(member.memory_info().rss for member in family))
            if finished.wait(_SAMPLE_SECONDS):
                return

    watcher = threading.Thread(target=watch)
    watcher.start()
    cpu_before, before = _cpu_seconds(process), time.perf_counter()
    try:
        value = work()
        seconds = time.perf_counter() - before
    finally:
        finished.set()
        watcher.join()
    return Measurement(value, seconds, _cpu_seconds(process) - cpu_before, peak / 2**20)


def in_fresh_process(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a module-level function in a new process, so that one contender's memory is not charged to another."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def print_table(rows: list[dict[str, Any]]) -> None:
    """A Markdown table, then the machine."""
    lines = [
        list(rows[0]),
        ["---"] * len(rows[0]),
        *([_shown(cell) for cell in row.values()] for row in rows),
    ]
    for line in lines:
        print("| " + " | ".join(line) + " |")
    memory = psutil.virtual_memory().total / 2**30
    print(
        f"\n{os.cpu_count()} cores ({platform.machine()}), {memory:.0f} GB, Python {platform.python_version()}\n"
    )


def _shown(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:,.0f}" if abs(cell) >= 100 else f"{cell:.3g}"
    return f"{cell:,}" if type(cell) is int else str(cell)


def _cpu_seconds(process: psutil.Process) -> float:
    total = time.process_time()
    for worker in process.children(recursive=True):
        with suppress(psutil.Error):
            total += sum(worker.cpu_times()[:2])
    return total
