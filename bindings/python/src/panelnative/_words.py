"""Codes for an array of strings, without a Python call for each row."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native

JOINED_AT_ONCE = 256
MOST_BYTES = 2_000_000_000
SAMPLED_ROWS = 1 << 15

Coded = tuple[NDArray[np.int32], list[str]]


def code_words(array: NDArray[Any]) -> Coded | None:
    """Each row's code and the distinct texts, in order of first appearance. None unless every value is text."""
    if not _shares_objects(array):
        return _code_each(array)
    array = np.ascontiguousarray(array)
    objects, first_rows = _code_objects(array)
    coded = _code_each(array[first_rows])
    if coded is None:
        return None
    codes, labels = coded
    return objects if len(labels) == len(codes) else codes[objects], labels


def _shares_objects(array: NDArray[Any]) -> bool:
    """Whether the first rows repeat objects often enough to suggest four rows an object, even if they are shuffled."""
    if array.dtype != object or array.itemsize != 8 or len(array) < SAMPLED_ROWS or not isinstance(array[0], str):
        return False
    repeats = SAMPLED_ROWS - len(_code_objects(np.ascontiguousarray(array[:SAMPLED_ROWS]))[1])
    return repeats * len(array) > SAMPLED_ROWS**2 or 2 * repeats > SAMPLED_ROWS


def _code_objects(array: NDArray[Any]) -> list[NDArray[np.int32]]:
    """A contiguous array of objects holds their addresses."""
    return [part.view(np.int32) for part in _native.call("pn_code_integers", array.ctypes.data, len(array), outputs=2)]


def _code_each(array: NDArray[Any]) -> Coded | None:
    """Joined a cacheful at a time, scattered strings are each fetched only once."""
    try:
        text = bytearray()
        for first in range(0, len(array), JOINED_AT_ONCE):
            text += "\0".join(array[first : first + JOINED_AT_ONCE].tolist()).encode(errors="backslashreplace")
            text.append(0)
    except TypeError:
        return None
    if not 0 < len(text) <= MOST_BYTES:
        return None
    codes, labels = _native.call("pn_code_texts", np.frombuffer(text, np.uint8).ctypes.data, len(text), outputs=2)
    if codes.size != 4 * len(array):
        return None
    return codes.view(np.int32), labels.tobytes().decode().split("\0")[:-1]
