"""A Dask cluster behind the executor interface that the parallel map uses."""

from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager

from tractwise.common.errors import TractwiseError

_CONNECT_SECONDS = 3
_WAIT_FOR_WORKERS_SECONDS = 10


@contextmanager
def cluster_executor(address: str) -> Iterator[tuple[Executor, int]]:
    """Connect to a scheduler; yield its executor and how many tasks it runs at once."""
    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        raise TractwiseError(
            "a scheduler was given, but Dask is not installed. Install tractwise with its cluster extra."
        ) from error
    remedy = "or drop --scheduler and TRACTWISE_SCHEDULER to use this machine's cores."
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise TractwiseError(
            f"no Dask scheduler answers at {address}. Check that it runs and that the address reads "
            f"tcp://HOST:PORT, {remedy}"
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS_SECONDS)
        except TimeoutError as error:
            raise TractwiseError(
                f"the Dask scheduler at {address} has no workers. Start one with `dask worker`, {remedy}"
            ) from error
        try:
            yield client.get_executor(pure=False), max(1, sum(client.nthreads().values()))
        except (KilledWorker, CancelledError) as error:
            raise TractwiseError(
                f"the Dask cluster at {address} lost the job. Check its logs and its workers' memory, {remedy}"
            ) from error
