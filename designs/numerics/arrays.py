"""The array type, the tolerance for comparing rates, and exact grouping of equal records."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

TOLERANCE = 1e-9  # so that 7/20 meets a boundary of 0.35
NONE = -1  # in an array of dose indices: no dose

_LARGEST_KEY = 2**62


def group(columns: Iterable[Array], size: int) -> tuple[Array, Array]:
    """Group the records that agree in every integer column, or block [column, record] of them.

    Returns one record of each group, and the group of each record. Columns are packed into one
    integer, never hashed, so different records cannot merge. Groups come in sorted order.
    """
    key = np.zeros(size, np.int64)
    if size == 0:
        return key, key
    span = 1
    for column, least, most in _with_ranges(columns):
        radix = most - least + 1
        if radix == 1:
            continue
        if span * radix >= _LARGEST_KEY:
            members, key = _ranks(key)
            span = len(members)
        key *= radix
        key += column
        if least:
            key -= least
        span *= radix
    return _ranks(key)


def _with_ranges(columns: Iterable[Array]) -> Iterator[tuple[Array, int, int]]:
    for block in map(np.atleast_2d, columns):
        yield from zip(block, block.min(axis=1).tolist(), block.max(axis=1).tolist(), strict=True)


def _ranks(key: Array) -> tuple[Array, Array]:
    bits = len(key).bit_length()
    if int(key.max()) << bits < _LARGEST_KEY:  # sorting keys with their places beats argsort
        packed = np.sort(key << bits | np.arange(len(key)))
        ordered, order = packed >> bits, packed & ((1 << bits) - 1)
    else:
        order = np.argsort(key)
        ordered = key[order]
    starts = np.empty(len(key), bool)
    starts[0] = True
    np.not_equal(ordered[1:], ordered[:-1], out=starts[1:])
    ranks = np.empty(len(key), np.int64)
    ranks[order] = np.cumsum(starts) - 1
    return order[starts], ranks


def as_key(values: Array) -> Array:
    """Floats as whole numbers for `group`, so that values equal but for rounding error merge."""
    return np.asarray(np.rint(np.clip(values, -1e3, 1e3) / TOLERANCE), np.int64)


def at(values: Array, dose: Array) -> Array:
    """From an array indexed [..., dose, state], each state's value at its own dose."""
    *others, doses, size = values.shape
    cells = dose.astype(np.intp) * size + np.arange(size)
    return np.asarray(values.reshape(*others, doses * size).take(cells, axis=-1))


def highest(allowed: Array) -> Array:
    """The highest allowed dose of each state, or NONE."""
    ranks = np.arange(1, len(allowed) + 1, dtype=np.int8)[:, None]
    return np.asarray((allowed * ranks).max(axis=0) - 1, np.int8)


def lowest(allowed: Array) -> Array:
    """The lowest allowed dose of each state, or NONE."""
    from_top = highest(allowed[::-1])
    return np.where(from_top == NONE, from_top, np.int8(len(allowed) - 1) - from_top)


def first_of(preferred: Array, otherwise: Array) -> Array:
    """The preferred dose of each state or, where that is NONE, the other."""
    return np.where(preferred != NONE, preferred, otherwise)


def best_of(scores: Array, allowed: Array) -> Array:
    """The allowed dose of each state with the highest score; of those that tie, the lowest."""
    best = np.where(allowed, scores, -np.inf).max(axis=0)
    return lowest(allowed & (scores >= best - TOLERANCE))
