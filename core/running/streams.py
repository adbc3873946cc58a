"""Random streams.

A run's identity is its seed. Each input's stream follows from that seed and the input's name alone, so results do not
depend on which worker made a run, or when. Common random numbers are runs that share a seed.
"""

import hashlib

import numpy as np

from core.arrays import Ints

SEED_COUNT = 2**31 - 1


def key(*parts: object) -> int:
    """64 well-mixed bits that depend only on `parts`."""
    return int.from_bytes(hashlib.blake2b(repr(parts).encode(), digest_size=8).digest(), "little")


class Streams:
    """The randomness of one analysis. Asked for the same things in the same order, it gives the same answers."""

    def __init__(self, study_seed: int, procedure: str) -> None:
        self._key = key(study_seed, procedure)
        self._position = self._key % SEED_COUNT

    def fresh_seeds(self, count: int) -> Ints:
        """Seeds in 1..2^31-1, none of which has been given before."""
        seeds = (self._position + np.arange(count, dtype=np.int64)) % SEED_COUNT + 1
        self._position += count
        # Neighbouring seeds give related streams in simple generators. Each step here permutes the 31-bit
        # numbers and keeps 0 in place, so it scatters the seeds without repeating one or making a 0.
        for multiplier in (0x7FEB352D, 0x046CA68B):
            seeds = (seeds ^ (seeds >> 16)) * multiplier & SEED_COUNT
        return seeds ^ (seeds >> 15)

    def generator(self, *purpose: object) -> np.random.Generator:
        """For a procedure's own draws, such as bootstrap samples."""
        return np.random.default_rng(key(self._key, *purpose))
