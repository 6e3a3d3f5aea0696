"""Tasks that worker processes can import."""

import os
import signal

import numpy as np

from tractwise import TractwiseError


def seeded_draw(seed):
    return np.random.default_rng(seed).random()


def refuse(item):
    raise TractwiseError(f"cannot take {item}.")


def die_once(marker, seed):
    if seed == 5 and not marker.exists():
        marker.touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return seeded_draw(seed)
