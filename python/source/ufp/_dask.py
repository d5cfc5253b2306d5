"""Dask arrays chunk by chunk, on the caller's scheduler. Dask is only used once one is passed."""

import math
import sys
from collections.abc import Callable, Sequence
from typing import Any

from ._containers import as_array, is_from
from ._types import Shape

#: Parts that one task merges.
FAN_IN = 8


def lazy(values: Any) -> Any:
    """The Dask array that `values` is or wraps, with its chunks' sizes known, or else None."""
    if "dask.array" not in sys.modules:
        return None
    if is_from(values, "xarray", "DataArray", "Variable"):
        values = values.data
    if not is_from(values, "dask.array", "Array"):
        return None
    return values.copy().compute_chunk_sizes() if math.isnan(values.size) else values


def lazy_or_array(values: Any, name: str) -> Any:
    array = lazy(values)
    return as_array(values, name) if array is None else array


def tiled(array: Any, shape: Shape, chunks: Any) -> Any:
    """The delayed chunks of a Dask or NumPy array, once it is broadcast and cut like another."""
    da = sys.modules["dask.array"]
    if not isinstance(array, da.Array):
        ours = zip(array.shape, chunks[len(chunks) - array.ndim :], strict=True)
        own = tuple(cuts if sum(cuts) == length else length for length, cuts in ours)
        array = da.from_array(array, own, name=False)
    return (
        da.broadcast_to(array, shape, chunks if array.shape == () else None)
        .rechunk(chunks)
        .to_delayed()
    )


def task(function: Callable[..., Any], *arguments: Any) -> Any:
    return sys.modules["dask"].delayed(function)(*arguments)


def merged(merge: Callable[..., Any], parts: Sequence[Any]) -> Any:
    """A tree of tasks, so that few parts are in memory at a time."""
    while len(parts) > 1:
        parts = [task(merge, *parts[i : i + FAN_IN]) for i in range(0, len(parts), FAN_IN)]
    return parts[0]


def compute(*tasks: Any) -> Any:
    return sys.modules["dask"].compute(*tasks)
