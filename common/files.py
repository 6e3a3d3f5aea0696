"""Writing a file so that a failure never leaves half of one."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tractwise.common.errors import TractwiseError


@contextmanager
def replacing(destination: Path) -> Iterator[Path]:
    """Yield a scratch path of the same name; it takes `destination`'s place only if the block succeeds."""
    try:
        destination.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=destination.parent, prefix=".partial-") as folder:
            scratch = Path(folder) / destination.name
            yield scratch
            scratch.replace(destination)
    except OSError as error:
        raise TractwiseError(
            f"cannot write {destination}: {error.strerror or error}. Check the folder and its free space."
        ) from error
