"""What rounding, codes and block formats share."""

import operator
import secrets
from collections.abc import Callable, Iterable

import numpy as np

from . import _native
from ._formats import FORMATS, bits_like, carrier, native
from ._types import Array, Dtype, Shape


def checked_seed(mode: str, seed: int | None) -> int | None:
    """A seed for stochastic rounding, and None for any other."""
    if mode != "stochastic":
        if seed is not None:
            raise ValueError('a seed needs mode="stochastic"')
        return None
    seed = secrets.randbits(64) if seed is None else operator.index(seed)
    if not 0 <= seed < 2**64:
        raise ValueError(f"the seed must be from 0 to 2**64 - 1, not {seed}")
    return seed


def as_codes(array: Array, format: str, name: str) -> Array:
    """From integers, or from an array of the format itself. "e8m0" stands for MX scales."""
    size = 1 if format == "e8m0" else (_native.code_width(format) + 7) // 8
    own = "e8m0" if array.dtype.type.__name__ == "float8_e8m0fnu" else FORMATS.get(array.dtype.type)
    if own == format or array.dtype.kind in "iu" and array.itemsize == size:
        return array.view(bits_like(array.dtype))
    if array.size and array.dtype.kind not in "iu":
        raise TypeError(f"{name} must hold integers or {format}, not {array.dtype}")
    codes = array.astype(f"u{size}")
    if (wrong := np.flatnonzero(codes != array)).size:
        raise ValueError(f"the code at index {wrong[0]} of {name} has more bits than {format}")
    return codes


def source_type(dtype: Dtype) -> Dtype:
    """The type in which the library rounds such floats: their own, if it has 16 bits or more."""
    return native(dtype) if dtype.itemsize == 2 else carrier(dtype)


def filled(
    shape: Shape, dtype: Dtype, pieces: Iterable[list[Array]], step: Callable[..., None]
) -> Array:
    """`step` takes a piece's index, its arrays, and room for its results."""
    out = np.empty(shape, dtype)
    flat, done = out.reshape(-1), 0
    for piece in pieces:
        room = flat[done : done + piece[0].size]
        step(done, *piece, room)
        done += room.size
    return out
