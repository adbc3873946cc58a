"""Regular two-level designs.

A column is named by a word: an integer whose bits say which basic columns are multiplied to make it.
The product of two columns is then the exclusive or of their words.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats


@dataclass(frozen=True)
class TwoLevelDesign:
    words: tuple[int, ...]

    @property
    def points(self) -> int:
        return 1 << max(self.words).bit_length()

    def columns(self, words: Sequence[int]) -> Floats:
        """The columns of -1 and +1 that `words` name, with a row per point in standard order."""
        at_low = ~np.arange(self.points)[:, None] & np.array(words, dtype=np.int64)
        return 1.0 - 2.0 * (np.bitwise_count(at_low) % 2)

    def matrix(self) -> Floats:
        return self.columns(self.words)

    def interactions(self) -> dict[int, list[tuple[int, int]]]:
        """The pairs of factors, gathered under the word of their interaction. Pairs under one word are aliased."""
        chains: dict[int, list[tuple[int, int]]] = {}
        for first, second in itertools.combinations(range(len(self.words)), 2):
            chains.setdefault(self.words[first] ^ self.words[second], []).append((first, second))
        return chains


def full_factorial(factors: int) -> TwoLevelDesign:
    return TwoLevelDesign(tuple(1 << factor for factor in range(factors)))


def fraction(factors: int, resolution: int) -> TwoLevelDesign:
    """A fraction of at least this resolution: each factor takes the first word that makes no shorter alias."""
    # products[i] holds the products of up to i chosen words.
    products: list[set[int]] = [{0} for _ in range(resolution - 1)]
    words: list[int] = []
    for word in itertools.count(1):
        if word not in products[-1]:
            words.append(word)
            if len(words) == factors:
                break
            for size in range(resolution - 2, 0, -1):
                products[size] |= {word ^ other for other in products[size - 1]}
    return TwoLevelDesign(tuple(words))
