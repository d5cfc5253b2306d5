"""Scales of any type as float64. Only their binade counts, so none is rounded into the next."""

import numpy as np

from . import _native
from ._arrays import Operand, flattened
from ._casts import parts
from ._formats import DOUBLE, is_complex, is_float, is_integer, is_scale, native
from ._references import for_native, reference_dtype
from ._types import Array


def scales(scale: Array, name: str, is_broadcast: bool) -> Operand:
    dtype = scale.dtype
    if is_float(dtype) or is_scale(dtype) or is_integer(dtype) and dtype.itemsize < 8:
        return Operand(scale, DOUBLE)
    given = native(dtype) if is_complex(dtype) else reference_dtype(dtype, name)
    if is_broadcast and scale.size:
        return Operand(_sizes(flattened(scale, given), name).reshape(scale.shape), DOUBLE)
    return Operand(scale, given, lambda chunk: _sizes(chunk, name))


def _sizes(chunk: Array, name: str) -> Array:
    if is_float(chunk.dtype):
        return flattened(chunk, DOUBLE)
    if is_complex(chunk.dtype):
        return _moduli(abs(_sizes(parts(chunk).reshape(-1), name)).reshape(-1, 2))
    if not is_integer(chunk.dtype):
        return _native.Table(for_native(chunk, name)).sizes()
    if chunk.min() >= -(2**53) and chunk.max() <= 2**53:
        return chunk.astype(np.float64)
    sizes = abs(chunk).view(np.uint64)
    # With its 54th bit cleared, an integer rounds down.
    return (sizes & ~(sizes >> np.uint64(53))).astype(np.float64)


def _moduli(pairs: Array) -> Array:
    with np.errstate(all="ignore"):
        moduli: Array = np.hypot(pairs[:, 0], pairs[:, 1])
        fractions, exponents = np.frexp(moduli)
        # Beside a power of two, the error of `hypot` could decide the binade.
        near = np.flatnonzero((abs(abs(fractions - 0.75) - 0.25) < 2.0**-50) & (moduli > 0))
        powers = exponents[near] - (fractions[near] < 0.75)
        is_inside = _is_inside_unit_circle(np.ldexp(pairs[near], -powers[:, None]))
        moduli[near] = np.ldexp(np.where(is_inside, 0.75, 1.0), powers)
    return moduli


def _is_inside_unit_circle(pairs: Array) -> Array:
    """Exactly: each part is split in halves, whose products need no rounding."""
    spread = pairs * (2.0**27 + 1)
    high = spread - (spread - pairs)
    low = pairs - high
    terms = np.hstack([high * high, 2 * high * low, low * low, np.full((len(pairs), 1), -1.0)])
    return _native.Reducer("sum", "binary64", 0, 7).feed(terms.reshape(-1), None) < 0
