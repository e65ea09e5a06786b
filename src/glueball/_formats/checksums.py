"""The formats' checksums. Each takes the stored numbers in blocks, one row for each site."""

import zlib
from collections.abc import Iterable

import numpy as np


def nersc_checksum(blocks: Iterable[np.ndarray]) -> tuple[int, ...]:
    return (sum(int(_words(block).sum(dtype=np.uint32)) for block in blocks) % 2**32,)


def milc_checksum(blocks: Iterable[np.ndarray]) -> tuple[int, ...]:
    return _rotated_xors(map(_words, blocks))


def glu_checksum(blocks: Iterable[np.ndarray]) -> tuple[int, ...]:
    """MILC's, with the sum of its two halves for each double."""
    return _rotated_xors(_words(block).reshape(-1, 2).sum(axis=1, dtype=np.uint32) for block in blocks)


def scidac_checksum(blocks: Iterable[np.ndarray]) -> tuple[int, ...]:
    return _rotated_xors(np.fromiter(map(zlib.crc32, block), np.uint32) for block in blocks)


def _words(block: np.ndarray) -> np.ndarray:
    return block.view(np.dtype(np.uint32).newbyteorder(block.dtype.byteorder)).ravel()


def _rotated_xors(runs: Iterable[np.ndarray]) -> tuple[int, ...]:
    """The XOR of word i rotated left by i mod 29 bits, and the same for 31."""
    sums = {29: 0, 31: 0}
    start = 0
    for words in runs:
        for period in sums:
            for phase in range(period):
                # Rotation commutes with XOR, so words that share a rotation are folded first.
                word = int(np.bitwise_xor.reduce(words[phase::period]))
                bits = (start + phase) % period
                sums[period] ^= (word << bits | word >> (32 - bits)) % 2**32
        start += len(words)
    return tuple(sums.values())
