"""One piece of a comparison: plain arrays, lined up and fed to the native code."""

from __future__ import annotations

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
from ._report import Element, element_in
from ._scales import scales
from ._types import Array, Format, Shape


class Settings(NamedTuple):
    floor: float
    ulps_of: Format | None
    signed_zeros: bool
    allow_flush: bool
    accumulates_in: Format | None

    def checked(self, scale: object) -> Settings:
        if self.accumulates_in is not None and scale is None:
            raise ValueError("accumulates_in is the precision of a scale's ulp, so it needs scale")
        return self

    def at_least(self, floor: float | None) -> Settings:
        return self if floor is None else self._replace(floor=max(self.floor, floor))


class Comparison:
    """Real arrays of one shape. Complex numbers have become a last axis of two parts."""

    def __init__(
        self,
        settings: Settings,
        is_complex: bool,
        got: Array,
        want: Array,
        scale: Any = None,
        *,
        name: str = "got",
    ) -> None:
        if is_complex:
            got, want = parts(got), parts(want)
            scale = None if scale is None else scale[..., None]
        got = as_floats(Leaf(got, name), integers=False)
        shapes = {array.shape for array in (got, want, scale) if array is not None}
        self.shape: Shape = np.broadcast_shapes(*shapes) if len(shapes) > 1 else got.shape

        size = math.prod(self.shape)
        self._operands = [
            Operand(got, carrier(got.dtype)),
            references(want, "want", want.size < size),
            *([] if scale is None else [scales(scale, "scale", scale.size < size)]),
        ]
        floor, ulps_of, signed_zeros, allow_flush, accumulates_in = settings
        if ulps_of is None and got.itemsize < 4:
            ulps_of = FORMATS[got.dtype.type]
        self._accumulator = _name(accumulates_in)
        self._empty = functools.partial(
            _native.Tally, floor, _name(ulps_of), signed_zeros, allow_flush
        )

    def tally(self) -> _native.Tally:
        tally = self._empty()
        for chunk in self._chunks(STRETCH):
            tally.feed(*chunk)
        return tally

    def check(self, bound: float, baseline_error: float | None) -> _native.Check:
        check = _native.Check(self._empty(), bound, self.shape, baseline_error)
        for chunk in self._chunks(STRETCH):
            check.feed(*chunk)
        return check

    def errors(self) -> Iterator[Array]:
        tally = self._empty()
        return (tally.errors(*chunk) for chunk in self._chunks(CHUNK))

    def baseline_error(self) -> tuple[float, Element | None]:
        """The largest absolute error, up to the first mismatch if there is one."""
        tally, largest, start = self._empty(), 0.0, 0
        for got, want in self._chunks(STRETCH):
            error, mismatch = tally.baseline_error(got, want)
            if mismatch:
                return largest, element_in(self.shape, start + mismatch[0], *mismatch[1:])
            largest, start = max(largest, error), start + len(got)
        return largest, None

    def _chunks(self, size: int) -> Iterator[list[Any]]:
        """Results, references, and any scales with the accumulator's format."""
        arrays, dtypes, finishes = zip(*self._operands, strict=True)
        lined_up = [x if x.shape == self.shape else np.broadcast_to(x, self.shape) for x in arrays]
        chunk: list[Any]
        for chunk in chunks(lined_up, dtypes, size=CHUNK // 4 if any(finishes) else size):
            if any(finishes):
                chunk = [f(x) if f else x for f, x in zip(finishes, chunk, strict=True)]
            yield chunk if len(chunk) == 2 else [*chunk[:2], (chunk[2], self._accumulator)]


def _name(format: Format | None) -> str | None:
    return None if format is None else format_name(format)
