"""Exact sums, means, variances and norms, along any axes."""

from __future__ import annotations

import math
from typing import Any

from numpy.lib.array_utils import normalize_axis_tuple
from numpy.typing import ArrayLike, DTypeLike

from . import _dask, _native, _signatures
from ._arrays import ensure_leaves_fit, is_short
from ._containers import side_by_side, taken_apart
from ._dask_reductions import lazy_results
from ._environment import in_default_environment
from ._formats import DOUBLE, SINGLE, is_float, native, result_dtype
from ._nodes import ensure_broadcasts
from ._rows_and_columns import Job, ensure_truth_values, results
from ._types import Axis, Dtype, Floats

#: The native code counts in 64 bits. Any `ddof` from here up gives NaN alike.
LARGEST_DDOF = 2**64 - 1


@_signatures.reduction
@in_default_environment
def sum(
    a: ArrayLike,
    axis: Axis = None,
    *,
    keepdims: bool = False,
    dtype: DTypeLike | None = None,
    where: ArrayLike = True,
) -> Floats:
    """The exact sum, rounded once to `dtype`, by default the type of `a`.

    No order or layout changes it. The options are NumPy's. Dask arrays go chunk by chunk.

    >>> ufp.sum([[1e100, 1.0, -1e100], [0.5, 0.25, 0.0]], axis=1)
    array([1.  , 0.75])
    """
    return _reduce("sum", a, axis, keepdims, dtype, where)


@_signatures.reduction
@in_default_environment
def mean(
    a: ArrayLike,
    axis: Axis = None,
    *,
    keepdims: bool = False,
    dtype: DTypeLike | None = None,
    where: ArrayLike = True,
) -> Floats:
    """The exact mean, rounded once. It is NaN for no terms. The options are those of `sum`.

    >>> ufp.mean(np.float16([60000, 60000]))
    np.float16(6...)
    """
    return _reduce("mean", a, axis, keepdims, dtype, where)


@_signatures.reduction
@in_default_environment
def var(
    a: ArrayLike,
    axis: Axis = None,
    *,
    ddof: int = 0,
    keepdims: bool = False,
    dtype: DTypeLike | None = None,
    where: ArrayLike = True,
) -> Floats:
    """The exact sum of squared deviations over n - ddof, rounded once. It is NaN unless n > ddof.

    >>> ufp.var([0.1] * 3)
    np.float64(0.0)
    """
    return _reduce("var", a, axis, keepdims, dtype, where, ddof)


@_signatures.reduction
@in_default_environment
def std(
    a: ArrayLike,
    axis: Axis = None,
    *,
    ddof: int = 0,
    keepdims: bool = False,
    dtype: DTypeLike | None = None,
    where: ArrayLike = True,
) -> Floats:
    """The square root of the exact `var`, rounded once.

    >>> ufp.std([-1e300, 1e300])
    np.float64(1e+300)
    """
    return _reduce("std", a, axis, keepdims, dtype, where, ddof)


@_signatures.reduction
@in_default_environment
def norm(
    a: ArrayLike,
    axis: Axis = None,
    *,
    keepdims: bool = False,
    dtype: DTypeLike | None = None,
    where: ArrayLike = True,
) -> Floats:
    """The square root of the exact sum of squares, rounded once. The options are those of `sum`.

    >>> ufp.norm([3 * 2.0**700, 4 * 2.0**700]) / 2.0**700
    np.float64(5.0)
    """
    return _reduce("norm", a, axis, keepdims, dtype, where)


def _reduce(
    name: str, a: Any, axis: Axis, keepdims: bool, dtype: Any, where: Any, ddof: Any = 0
) -> Floats:
    # For a short array with no options, the checks below would take far longer than the work.
    is_plain = axis is None and dtype is None and where is True and not keepdims
    if is_plain and is_short(a) and type(ddof) is int and 0 <= ddof <= LARGEST_DDOF:
        short: Floats = a.dtype.type(_native.reduce_short(name, a.ravel("K"), ddof))
        return short
    if not (ddof >= 0 and ddof == int(ddof)):
        raise ValueError(f"ddof must be a whole number, 0 or more, not {ddof}")
    nodes = [taken_apart(a, "a")] if where is True else side_by_side(a=a, where=where)
    terms, shape = nodes[0], nodes[0].shape
    for flags in nodes[1:]:
        ensure_truth_values(flags.dtype)
        ensure_broadcasts(flags, terms)
    axes = tuple(range(len(shape))) if axis is None else normalize_axis_tuple(axis, len(shape))
    if where is True:
        ensure_leaves_fit(terms)
    if dtype is None:
        dtype = _default_dtype(name, terms.dtype)
    job = Job(name, result_dtype(dtype), min(int(ddof), LARGEST_DDOF), axes)
    if isinstance(terms, _dask.LazyLeaf) and math.prod(shape) > 0:
        values = lazy_results(job, terms, *nodes[1:])
    else:
        values = results(job, *(node.array() for node in nodes))
    left = [1 if i in axes else n for i, n in enumerate(shape) if keepdims or i not in axes]
    answer: Floats = values.reshape(left)[()]
    return answer


def _default_dtype(name: str, terms: Dtype) -> Dtype:
    """That of the terms, if it is a float. Only a sum comes in 8 bits or fewer."""
    if not is_float(terms):
        return DOUBLE
    return SINGLE if terms.itemsize == 1 and name != "sum" else native(terms)
