"""Tells type checkers which calls give a scalar and which an array. It changes no function."""

# mypy: disable-error-code="overload-overlap"

from collections.abc import Callable
from typing import Any, Literal, Protocol, TypedDict, TypeVar, Unpack, cast, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._types import AnyMode, Axis, Float, FloatArray, Format, ScaleRule

_Number = float | np.generic
_Result = TypeVar("_Result", bound=np.generic, covariant=True)


class _ReductionOptions(TypedDict, total=False):
    dtype: DTypeLike | None
    where: ArrayLike
    ddof: int


class _RoundingOptions(TypedDict, total=False):
    mode: AnyMode
    saturate: bool
    seed: int | None
    flush_subnormals: bool
    axis: int
    scale_rule: ScaleRule
    tensor_scale: float | None


class MeasuringOptions(TypedDict, total=False):
    accumulates_in: Format | None
    allow_flush: bool
    floor: float
    ulps_of: Format | None
    signed_zeros: bool


class _Reduction(Protocol):
    @overload
    def __call__(
        self,
        a: ArrayLike,
        axis: None = None,
        *,
        keepdims: Literal[False] = False,
        **options: Unpack[_ReductionOptions],
    ) -> Float: ...
    @overload
    def __call__(
        self,
        a: ArrayLike,
        axis: Axis = None,
        *,
        keepdims: bool = False,
        **options: Unpack[_ReductionOptions],
    ) -> FloatArray: ...


class _Rounding(Protocol[_Result]):
    @overload
    def __call__(
        self, a: _Number, format: Format, **options: Unpack[_RoundingOptions]
    ) -> _Result: ...
    @overload
    def __call__(
        self, a: ArrayLike, format: Format, **options: Unpack[_RoundingOptions]
    ) -> NDArray[_Result]: ...


class _Decoding(Protocol):
    @overload
    def __call__(self, codes: _Number, format: Format, dtype: DTypeLike = ...) -> Float: ...
    @overload
    def __call__(self, codes: ArrayLike, format: Format, dtype: DTypeLike = ...) -> FloatArray: ...


class _Errors(Protocol):
    @overload
    def __call__(
        self,
        got: _Number,
        want: _Number,
        *,
        baseline: _Number | None = None,
        scale: _Number | None = None,
        **options: Unpack[MeasuringOptions],
    ) -> np.float64: ...
    @overload
    def __call__(
        self,
        got: ArrayLike,
        want: object,
        *,
        baseline: ArrayLike | None = None,
        scale: ArrayLike | None = None,
        **options: Unpack[MeasuringOptions],
    ) -> NDArray[np.float64]: ...


class _Distances(Protocol):
    @overload
    def __call__(self, a: _Number, b: _Number) -> np.uint64: ...
    @overload
    def __call__(self, a: ArrayLike, b: ArrayLike) -> NDArray[np.uint64]: ...


_Function = Callable[..., object]


def reduction(function: _Function) -> _Reduction:
    return cast(_Reduction, function)


def rounding(function: _Function) -> _Rounding[Float]:
    return cast(_Rounding[Float], function)


def encoding(function: _Function) -> _Rounding[np.unsignedinteger[Any]]:
    return cast(_Rounding[np.unsignedinteger[Any]], function)


def decoding(function: _Function) -> _Decoding:
    return cast(_Decoding, function)


def errors(function: _Function) -> _Errors:
    return cast(_Errors, function)


def distances(function: _Function) -> _Distances:
    return cast(_Distances, function)
