"""Rounding to narrower formats, and their codes."""

from __future__ import annotations

import functools
from typing import Any

import ml_dtypes
import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native, _signatures
from ._arrays import as_floats, chunks, flattened
from ._blocks import is_block_format, round_blocks
from ._casts import in_type
from ._codes import as_codes, checked_seed, filled, source_type
from ._containers import as_array, taken_apart
from ._environment import in_default_environment
from ._formats import DOUBLE, FORMATS, format_name, native, result_dtype
from ._types import AnyMode, Array, Dtype, Floats, Format, ScaleRule

_ensure_fits = functools.lru_cache(_native.ensure_fits)
_rounder = functools.lru_cache(_native.Rounder)


@_signatures.rounding
@in_default_environment
def round(
    a: ArrayLike,
    format: Format,
    *,
    mode: AnyMode = "ties-to-even",
    saturate: bool = False,
    seed: int | None = None,
    flush_subnormals: bool = False,
    axis: int = -1,
    scale_rule: ScaleRule = "floor",
    tensor_scale: float | None = None,
) -> Floats:
    """Rounds each element once to a narrower binary format. The result keeps the type of `a`.

    `format` is a name such as "bf16", "tf32", "e4m3" or "e2m1", a dtype, or (precision, emin,
    emax). With `saturate`, infinity and every overflow give the largest number. A stochastic result
    depends only on the seed, the value and its index in C order; with no seed, a call draws one.

    A block format such as "mxfp4" goes there and back in one pass, and a finite value stays finite.
    The last three options are for those, as in `quantize`.

    >>> ufp.round([0.3, 500.0], "e4m3", saturate=True)
    array([3.125e-01, 4.480e+02])
    """
    a, seed = as_floats(taken_apart(a, "a")), checked_seed(mode, seed)
    if a.itemsize == 1:
        return _round_bytes(
            a,
            format,
            mode=mode,
            saturate=saturate,
            seed=seed,
            flush_subnormals=flush_subnormals,
            axis=axis,
            scale_rule=scale_rule,
            tensor_scale=tensor_scale,
        )
    if is_block_format(format):
        if flush_subnormals:
            raise ValueError("flush_subnormals is for scalar formats")
        _ensure_fits(FORMATS[a.dtype.type], a.dtype.name)
        return round_blocks(a, str(format), axis, scale_rule, tensor_scale, mode, seed)[()]
    if (axis, scale_rule) != (-1, "floor") or tensor_scale is not None:
        raise ValueError("axis, scale_rule and tensor_scale are for block formats")
    name = format_name(format)
    _ensure_fits(name, _type_name(a.dtype))
    rounder = _rounder(name, mode, seed, saturate, flush_subnormals)
    rounded: Floats = _mapped(
        a, source_type(a.dtype), native(a.dtype), rounder.apply, any_order=seed is None
    )
    return rounded


@_signatures.encoding
@in_default_environment
def encode(
    a: ArrayLike,
    format: Format,
    *,
    mode: AnyMode = "ties-to-even",
    saturate: bool = False,
    seed: int | None = None,
    flush_subnormals: bool = False,
) -> np.unsignedinteger[Any] | NDArray[np.unsignedinteger[Any]]:
    """Rounds as `round` does, and gives the bit patterns: uint8, or uint16 for 16-bit formats.

    A NaN that the format cannot hold is a ValueError that names its index in C order.

    >>> ufp.encode([1.0, -448.0], "e4m3")
    array([ 56, 254], dtype=uint8)
    """
    a, seed, name = as_floats(taken_apart(a, "a")), checked_seed(mode, seed), format_name(format)
    width = _native.code_width(name)
    rounder = _rounder(name, mode, seed, saturate, flush_subnormals)
    dtype = np.dtype(np.uint16 if width > 8 else np.uint8)
    any_order = seed is None and width >= 8
    codes: NDArray[np.unsignedinteger[Any]] = _mapped(
        a, source_type(a.dtype), dtype, rounder.encode, any_order
    )
    return codes


@_signatures.decoding
@in_default_environment
def decode(codes: ArrayLike, format: Format, dtype: DTypeLike = np.float32) -> Floats:
    """The values of bit patterns, which are exact. `dtype` must hold the format.

    >>> ufp.decode([0x1, 0xF], "e2m1")
    array([ 0.5, -6. ], dtype=float32)
    """
    name, result = format_name(format), result_dtype(dtype)
    _ensure_fits(name, _type_name(result))
    codes = as_codes(as_array(codes, "codes"), name, "codes")
    step = functools.partial(_native.decode, name)
    values: Floats = _mapped(
        codes, native(codes.dtype), result, step, _native.code_width(name) >= 8
    )
    return values


def _round_bytes(a: Array, format: Format, **options: Any) -> Floats:
    """An 8-bit type holds few formats whole, so it only has to hold these results."""
    wide = round(flattened(a, DOUBLE).reshape(a.shape), format, **options)
    if is_block_format(format):
        # As in the wider types, a finite value stays finite.
        largest = float(ml_dtypes.finfo(a.dtype).max)  # type: ignore[no-untyped-call]
        wide = np.clip(wide, -largest, largest)
    if str(format).lower() == "nvfp4":
        # Its values are products, which are rounded to any type of results.
        wide = round(wide, a.dtype)
    rounded: Floats = in_type(np.asarray(wide), a.dtype, "a rounded element")[()]
    return rounded


@functools.cache
def _type_name(dtype: Dtype) -> str:
    return dtype.name


def _mapped(a: Array, given: Any, result: Any, step: Any, any_order: bool) -> Any:
    """`step` takes a chunk's index, the chunk in the type `given`, and room for its results."""
    is_transposed = any_order and a.flags.f_contiguous and not a.flags.c_contiguous
    source = a.T if is_transposed else a
    out = filled(source.shape, result, chunks([source], [given]), step)
    return (out.T if is_transposed else out)[()]
