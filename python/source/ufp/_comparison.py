"""Results, references and scales, lined up and fed to the native code."""

import functools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from . import _dask, _native
from ._arrays import CHUNK, STRETCH, as_floats, chunks
from ._containers import as_array
from ._formats import DOUBLE, FORMATS, PARTS, carrier, format_name, is_float
from ._labels import ensure_same_order
from ._references import for_native, reference_dtype
from ._report import Report
from ._types import Array, Format, Shape

#: The real and the imaginary part, as a last axis.
COMPLEX = (2,)


class Settings(NamedTuple):
    floor: float
    ulps_of: Format | None
    signed_zeros: bool
    allow_flush: bool


class Comparison:
    """Real arrays of one shape. Complex numbers have become a last axis of two parts."""

    def __init__(self, got: Array, want: Array, scale: Array | None, settings: Settings) -> None:
        self.is_complex = _is_complex(got)
        if self.is_complex:
            got, want = _parts(got), _parts(want)
        self.arrays = [as_floats(got, "got", integers=False), want]
        if scale is not None:
            scale = _sizes(scale)
            self.arrays.append(scale[..., None] if self.is_complex else scale)
        if any(array.shape != got.shape for array in self.arrays):
            self.arrays = list(np.broadcast_arrays(*self.arrays))
        got = self.arrays[0]
        self.shape: Shape = got.shape
        self._dtypes = [carrier(got.dtype), reference_dtype(want.dtype), DOUBLE][: len(self.arrays)]

        floor, ulps_of, signed_zeros, allow_flush = settings
        if ulps_of is None and got.itemsize < 4:
            ulps_of = FORMATS[got.dtype.type]
        name = None if ulps_of is None else format_name(ulps_of)
        self._empty = functools.partial(_native.Tally, floor, name, signed_zeros, allow_flush)

    def tally(self) -> _native.Tally:
        tally = self._empty()
        for piece in self._pieces(STRETCH):
            tally.feed(*piece)
        return tally

    def errors(self) -> Iterator[Array]:
        tally = self._empty()
        return (tally.errors(*piece) for piece in self._pieces(CHUNK))

    def count_beyond(self, tally: _native.Tally, bound: float | None) -> int:
        """Mismatches count, whatever the bound."""
        if bound is None or tally.is_within(bound):
            return 0
        return sum(int(np.count_nonzero((e > bound) | np.isinf(e))) for e in self.errors())

    def _pieces(self, size: int) -> Iterator[tuple[Array, Any, Array | None]]:
        if not is_float(self._dtypes[1]):
            size = CHUNK // 4
        for got, want, *scale in chunks(self.arrays, self._dtypes, size=size):
            yield got, for_native(want), scale[0] if scale else None


def broadcast(got: Any, want: Any, scale: Any, settings: Settings) -> Comparison:
    ensure_same_order(got=got, want=want, scale=scale)
    scale = None if scale is None else as_array(scale, "scale")
    return Comparison(as_array(got, "got"), as_array(want, "want"), scale, settings)


def measure(
    got: Any, want: Any, scale: Any, settings: Settings, bound: float | None = None
) -> tuple[Report, int]:
    """The report, and the number of elements beyond the bound."""
    ensure_same_order(got=got, want=want, scale=scale)
    got, want = _dask.lazy_or_array(got, "got"), _dask.lazy_or_array(want, "want")
    if want.ndim > 0 and got.shape != want.shape:
        raise ValueError(f"unequal shapes: got is {got.shape} but want is {want.shape}")
    if scale is not None:
        scale = _dask.lazy_or_array(scale, "scale")
        ensure_broadcasts(scale.shape, got.shape, "scale")
    lazy = [x for x in (got, want, scale) if not (x is None or isinstance(x, np.ndarray))]
    if lazy:
        return _measure_lazily(got, want, scale, lazy, settings, bound)
    comparison = Comparison(got, want, scale, settings)
    tally = comparison.tally()
    return Report(tally, comparison.shape), comparison.count_beyond(tally, bound)


def ensure_broadcasts(shape: Shape, whole: Shape, name: str) -> None:
    pairs = zip(reversed(shape), reversed(whole), strict=False)
    if len(shape) > len(whole) or any(ours not in (1, theirs) for ours, theirs in pairs):
        raise ValueError(f"unequal shapes: got is {whole} but {name} is {shape}")


def _measure_lazily(
    got: Any, want: Any, scale: Any, lazy: list[Any], settings: Settings, bound: float | None
) -> tuple[Report, int]:
    shape = got.shape
    whole = (array.chunks for array in lazy if array.shape == shape)
    cuts = next(whole, tuple((length,) for length in shape))
    starts = [np.cumsum((0, *lengths)).tolist() for lengths in cuts]
    tiles = [_dask.tiled(array, shape, cuts) for array in (got, want, scale) if array is not None]
    parts = []
    for place in np.ndindex(tiles[0].shape if shape else ()):
        origin = [starts[axis][i] for axis, i in enumerate(place)]
        job = functools.partial(_measure_tile, origin, shape, settings, bound)
        parts.append(_dask.task(job, *(tile[place] for tile in tiles)))
    [(stored, beyond, full_shape)] = _dask.compute(_dask.merged(_united, parts))
    return Report(_native.Tally.from_bytes(stored), full_shape), beyond


def _measure_tile(
    origin: list[int], shape: Shape, settings: Settings, bound: float | None, *tiles: Any
) -> tuple[bytes, int, Shape]:
    got, want, *scale = map(as_array, tiles, ("got", "want", "scale"))
    comparison = Comparison(got, want, scale[0] if scale else None, settings)
    if comparison.is_complex:
        origin, shape = [*origin, 0], shape + COMPLEX
    tally = comparison.tally()
    tally.place(list(zip(comparison.shape, origin, shape, strict=True)))
    return tally.to_bytes(), comparison.count_beyond(tally, bound), shape


def _united(*parts: tuple[bytes, int, Shape]) -> tuple[bytes, int, Shape]:
    tally, *others = (_native.Tally.from_bytes(stored) for stored, _, _ in parts)
    for other in others:
        tally.unite(other)
    return tally.to_bytes(), sum(beyond for _, beyond, _ in parts), parts[0][2]


def _is_complex(array: Array) -> bool:
    return not is_float(array.dtype) and array.dtype.name in PARTS


def _parts(array: Array) -> Array:
    if _is_complex(array):
        part = np.dtype(PARTS[array.dtype.name])
        view: Array = array[..., None].view(part if array.dtype.isnative else part.newbyteorder())
        return view
    if array.dtype != object:
        return np.stack([array, np.zeros_like(array)], axis=-1)
    parts = np.empty((array.size, 2), object)
    for row, x in zip(parts, array.flat, strict=True):
        row[0], row[1] = getattr(x, "real", x), getattr(x, "imag", 0)
    return parts.reshape(array.shape + COMPLEX)


def _sizes(scale: Array) -> Array:
    """As floats. Only the binade of a scale counts, so a wider one is never rounded up."""
    if _is_complex(scale):
        parts = _parts(scale)
        wide = parts.astype(np.longdouble if parts.itemsize > 8 else np.float64)
        with np.errstate(all="ignore"):
            scale = np.asarray(np.hypot(wide[..., 0], wide[..., 1]))
    if is_float(scale.dtype):
        return scale
    reference_dtype(scale.dtype, "scale")
    with np.errstate(all="ignore"):
        near: Array = np.asarray(abs(scale.astype(np.float64)))
        is_power = (np.frexp(near)[0] == 0.5) & (near < math.inf)
    if is_power.any():
        below = [
            abs(x) < y
            for x, y in zip(scale[is_power].tolist(), near[is_power].tolist(), strict=True)
        ]
        near[is_power] *= np.where(below, 0.5, 1.0)
    return near
