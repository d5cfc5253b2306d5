"""One piece of a comparison: plain arrays, lined up and fed to the native code."""

import functools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from . import _native
from ._arrays import CHUNK, STRETCH, Operand, as_floats, chunks
from ._casts import parts
from ._formats import FORMATS, carrier, format_name
from ._nodes import Leaf
from ._references import references
from ._scales import scales
from ._types import Array, Format, Shape


class Settings(NamedTuple):
    floor: float
    ulps_of: Format | None
    signed_zeros: bool
    allow_flush: bool


class Comparison:
    """Real arrays of one shape. Complex numbers have become a last axis of two parts."""

    def __init__(
        self, settings: Settings, is_complex: bool, got: Array, want: Array, scale: Any = None
    ) -> None:
        if is_complex:
            got, want = parts(got), parts(want)
            scale = None if scale is None else scale[..., None]
        got = as_floats(Leaf(got, "got"), integers=False)
        shapes = {array.shape for array in (got, want, scale) if array is not None}
        self.shape: Shape = np.broadcast_shapes(*shapes) if len(shapes) > 1 else got.shape

        size = math.prod(self.shape)
        self._operands = [
            Operand(got, carrier(got.dtype)),
            references(want, "want", want.size < size),
            *([] if scale is None else [scales(scale, "scale", scale.size < size)]),
        ]
        floor, ulps_of, signed_zeros, allow_flush = settings
        if ulps_of is None and got.itemsize < 4:
            ulps_of = FORMATS[got.dtype.type]
        name = None if ulps_of is None else format_name(ulps_of)
        self._empty = functools.partial(_native.Tally, floor, name, signed_zeros, allow_flush)

    def tally(self) -> _native.Tally:
        tally = self._empty()
        for chunk in self._chunks(STRETCH):
            tally.feed(*chunk)
        return tally

    def errors(self) -> Iterator[Array]:
        tally = self._empty()
        return (tally.errors(*chunk) for chunk in self._chunks(CHUNK))

    def count_beyond(self, tally: _native.Tally, bound: float | None) -> int:
        """Mismatches count, whatever the bound."""
        if bound is None or tally.is_within(bound):
            return 0
        return sum(int(np.count_nonzero((e > bound) | np.isinf(e))) for e in self.errors())

    def _chunks(self, size: int) -> Iterator[list[Any]]:
        arrays, dtypes, finishes = zip(*self._operands, strict=True)
        lined_up = [x if x.shape == self.shape else np.broadcast_to(x, self.shape) for x in arrays]
        for chunk in chunks(lined_up, dtypes, size=CHUNK // 4 if any(finishes) else size):
            yield [finish(x) if finish else x for finish, x in zip(finishes, chunk, strict=True)]
