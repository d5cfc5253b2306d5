"""Rounding to narrower formats."""

import operator
import secrets
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Format, Mode, as_floats, carrier, chunks, format_name


def round(
    a: ArrayLike,
    format: Format,
    *,
    mode: Mode | Literal["stochastic"] = "ties-to-even",
    saturate: bool = False,
    seed: int | None = None,
    flush_subnormals: bool = False,
) -> Any:
    """Rounds each element once to a narrower binary format. The result keeps the type of `a`.

    `format` is a name such as "bf16", "tf32", "e4m3" or "e2m1", a dtype, or (precision, emin,
    emax). With `saturate`, infinity and every overflow give the largest number. A stochastic result
    depends only on the seed, the value and its index in C order; with no seed, a call draws one.

    >>> ufp.round([0.3, 500.0], "e4m3", saturate=True)
    array([3.125e-01, 4.480e+02])
    """
    a = as_floats(a, "a")
    if mode == "stochastic":
        seed = secrets.randbits(64) if seed is None else operator.index(seed)
        if not 0 <= seed < 2**64:
            raise ValueError(f"the seed must be from 0 to 2**64 - 1, not {seed}")
    elif seed is not None:
        raise ValueError('a seed needs mode="stochastic"')
    name = format_name(format)
    rounder = _native.Rounder(name, a.dtype.name, mode, seed, saturate, flush_subnormals)

    is_transposed = a.flags.f_contiguous and not a.flags.c_contiguous and seed is None
    source = a.T if is_transposed else a
    out, done = np.empty(a.size, carrier(a.dtype)), 0
    for (piece,) in chunks([source], [out.dtype]):
        rounder.apply(done, piece, out[done : done + piece.size])
        done += piece.size
    out = out.astype(a.dtype.newbyteorder("="), copy=False).reshape(source.shape)
    return (out.T if is_transposed else out)[()]
