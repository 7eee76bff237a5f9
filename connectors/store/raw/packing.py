"""The samples of a waveform as bytes, without loss. This format is stored, so it only grows.

A header gives the step between stamps (0: the steps are listed) and the decimal places (-1: the
values are doubles; else they are differences of whole numbers). Lists of little-endian 8-byte
items follow, each with its bytes regrouped by significance, and all deflated together.
"""

import struct
import zlib

import numpy as np

from twin.arrays import Floats, Ints

_HEADER = struct.Struct("<qb")
_DOUBLES = -1
_SCALES = 10.0 ** np.arange(10)


def _decimal_places(values: Floats) -> int:
    if np.abs(values).max() > 1e9:  # scaled, it would not fit a whole number
        return _DOUBLES
    trial = values[:: max(len(values) // 64, 1), np.newaxis]
    for places in np.flatnonzero((np.rint(trial * _SCALES) / _SCALES == trial).all(axis=0))[:2]:
        if np.array_equal(np.rint(values * _SCALES[places]) / _SCALES[places], values):
            return int(places)
    return _DOUBLES


def _regrouped(items: Ints | Floats, dtype: str) -> bytes:
    return np.ascontiguousarray(items, dtype).view(np.uint8).reshape(-1, 8).T.tobytes()


def _items(regrouped: bytes, dtype: str) -> Ints:
    return np.frombuffer(regrouped, np.uint8).reshape(8, -1).T.copy().view(dtype).ravel()


def pack(stamps: Ints, values: Floats) -> bytes:
    """Return a block of waveform as bytes. `stamps` must increase, and `values` be finite."""
    steps = np.diff(stamps)
    step = int(steps[0]) if len(steps) and (steps == steps[0]).all() else 0
    places = _decimal_places(values)
    if places == _DOUBLES:
        body = _regrouped(values, "<f8")
    else:
        change = np.diff(np.rint(values * _SCALES[places]).astype(np.int64), prepend=0)
        body = _regrouped((change << 1) ^ (change >> 63), "<i8")  # the sign goes in the last bit
    if not step:
        body += _regrouped(steps, "<i8")
    deflate = zlib.compressobj(1, strategy=zlib.Z_RLE, memLevel=6)
    return _HEADER.pack(step, places) + deflate.compress(body) + deflate.flush()


def inflated(packed: bytes) -> bytes:
    """Return the lists of a block, or raise `zlib.error` if their checksum is wrong."""
    return zlib.decompress(packed[_HEADER.size :])


def unpack(packed: bytes, first_stamp: int, count: int) -> tuple[Ints, Floats]:
    """Return the stamps, in nanoseconds, and the values that `pack` was given."""
    step, places = _HEADER.unpack_from(packed)
    body = inflated(packed)
    if places == _DOUBLES:
        values = _items(body[: 8 * count], "<f8").astype(np.float64)
    else:
        coded = _items(body[: 8 * count], "<i8")
        values = np.cumsum((coded >> 1) ^ -(coded & 1)) / _SCALES[places]
    if step:
        return first_stamp + step * np.arange(count), values
    return first_stamp + np.append(0, np.cumsum(_items(body[8 * count :], "<i8"))), values
