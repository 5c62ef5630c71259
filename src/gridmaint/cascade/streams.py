"""Counter-based random numbers: each replicate has its own stream, so no split of the work changes a draw."""

import hashlib

import numpy as np

from gridmaint.base.arrays import Ints
from gridmaint.base.jit.compiled import inlined

_GOLDEN_GAMMA = np.uint64(0x9E3779B97F4A7C15)


def stream_key(seed: int, purpose: str) -> int:
    """The key of a family of streams. Different purposes give independent samples from one seed."""
    return int.from_bytes(hashlib.sha256(f"{seed} {purpose}".encode()).digest()[:8], "little", signed=True)


@inlined
def scramble(bits: np.uint64) -> np.uint64:
    """The output function of splitmix64."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def start_stream(stream: Ints, key: int, index: int) -> None:
    """Point `stream`, an array of one uint64, at the start of stream `index` of a family."""
    stream[0] = scramble(np.uint64(np.int64(key)) + np.uint64(np.int64(index)) * _GOLDEN_GAMMA)


@inlined
def uniform(stream: Ints) -> float:
    """The next number, strictly between 0 and 1."""
    stream[0] += _GOLDEN_GAMMA
    return (float(scramble(stream[0]) >> np.uint64(12)) + 0.5) * 2.0**-52


@inlined
def exponential(stream: Ints) -> float:
    return -np.log(uniform(stream))
