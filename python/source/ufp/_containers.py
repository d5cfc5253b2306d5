"""Other libraries' containers as NumPy arrays, with no value changed and no mask dropped.

None of those libraries is imported here: an argument can only be theirs if the caller has.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence, ValuesView
from numbers import Number
from typing import Any

import numpy as np

from ._formats import as_dtype
from ._types import Array


def asarray(values: object) -> Array:
    """The NumPy array that the other functions see, for use with the ufuncs.

    It is a view where the layout allows, of a PyTorch tensor too: also one of bfloat16 or float8,
    or one that requires a gradient. Masked and missing elements are a ValueError.

    >>> ufp.ulp(ufp.asarray([1.0, 2.0]))
    array([2.22044605e-16, 4.44089210e-16])
    """
    return as_array(values, "the argument")


def as_array(values: Any, name: str) -> Array:
    if type(values) is np.ndarray:
        return values
    if isinstance(values, float | int | np.generic):
        return np.asarray(values)
    if isinstance(values, Iterator | ValuesView):
        values = list(values)
    if isinstance(values, Sequence) and not _is_buffer(values):
        return _of_sequence(values, name)
    if is_from(values, "torch", "Tensor"):
        return _of_tensor(values, name)
    if is_from(values, "xarray", "DataArray", "Variable"):
        return as_array(values.data, name)
    if is_from(values, "dask.array", "Array"):
        return as_array(values.compute(), name)
    if (columns := _columns(values)) is not None:
        return _stacked([as_array(column, name) for column in columns], axis=1)
    if _has_missing(values):
        raise ValueError(f"{name} has masked elements; drop or fill its missing values")
    if is_from(values, "polars", "Series"):
        return _of_polars(values, name)
    if hasattr(values, "__dlpack__") and not hasattr(values, "__array__"):
        return np.from_dlpack(_Exporter(values))
    array = np.asanyarray(values)
    if np.ma.is_masked(array):
        raise ValueError(f"{name} has masked elements; use its compressed() or filled()")
    return np.asarray(array)


class _Exporter:
    """NumPy 2.0 looks for `__dlpack__` on the type, and later versions on the object."""

    def __init__(self, values: Any) -> None:
        self._values = values

    def __dlpack__(self, **options: Any) -> Any:
        return self._values.__dlpack__(**options)


def is_from(values: object, module: str, *classes: str) -> bool:
    library = sys.modules.get(module)
    return any(isinstance(values, getattr(library, name, ())) for name in classes)


def _is_buffer(values: object) -> bool:
    return isinstance(values, str | bytes | bytearray | memoryview) or hasattr(values, "typecode")


def _of_sequence(values: Sequence[Any], name: str) -> Array:
    types = set(map(type, values))
    if not all(issubclass(kind, float | int | complex | np.generic) for kind in types):
        if all(issubclass(kind, Number) for kind in types):
            return np.fromiter(values, object, len(values))
        return _stacked([as_array(value, name) for value in values], axis=0)
    array = np.asarray(values)
    if any(issubclass(kind, int | np.integer) for kind in types) and _may_have_rounded(array):
        integers = (int(x) for x in values if isinstance(x, int | np.integer))
        if any(n != float(n) for n in integers):
            return np.array(values, dtype=object)
    return array


def _stacked(parts: list[Array], axis: int) -> Array:
    """As objects, if their common type would round an integer."""
    if not parts:
        return np.empty((0, 0))
    if len({part.shape for part in parts}) > 1:
        raise ValueError("the rows of an array must have one shape")
    try:
        array = np.stack(parts, axis)
        integers = (part for part in parts if part.dtype.kind in "iu")
        if not _may_have_rounded(array) or all(map(holds_exactly, integers)):
            return array
    except TypeError:
        pass  # They have no common type.
    return np.stack([part.astype(object) for part in parts], axis)


def _may_have_rounded(array: Array) -> bool:
    return array.dtype.type in (np.float64, np.complex128) and bool(
        (abs(array.real) >= 2**53).any()
    )


def holds_exactly(integers: Array) -> bool:
    """Whether float64 holds each of them."""
    if integers.itemsize < 8 or integers.size == 0:
        return True
    if integers.min() >= -(2**53) and integers.max() <= 2**53:
        return True
    floats = integers.astype(np.float64)
    # The largest ones round up to a number that their type lacks.
    fits = floats < float(np.iinfo(integers.dtype).max)
    return bool(fits.all() and (floats.astype(integers.dtype) == integers).all())


def _columns(values: Any) -> list[Any] | None:
    """Those of a table, which could lose their own types on the way to one array."""
    if is_from(values, "pandas", "DataFrame"):
        dtypes = set(values.dtypes)
        is_plain = len(dtypes) < 2 and all(isinstance(dtype, np.dtype) for dtype in dtypes)
        return None if is_plain else [column for _, column in values.items()]
    if is_from(values, "polars", "DataFrame"):
        return list(values.get_columns())
    if is_from(values, "pyarrow", "Table", "RecordBatch"):
        return list(values.columns)
    return None


def _has_missing(values: Any) -> bool:
    """Whether it has nulls, which would turn into NaN and then match a NaN."""
    if is_from(values, "pyarrow", "Array", "ChunkedArray"):
        return bool(np.asarray(values.is_null()).any())
    if is_from(values, "polars", "Series"):
        return bool(values.null_count())
    if pandas := sys.modules.get("pandas"):
        dtype = getattr(values, "dtype", None)
        if getattr(dtype, "na_value", None) is pandas.NA or isinstance(
            dtype, pandas.CategoricalDtype
        ):
            return bool(np.any(pandas.isna(values)))
    return False


def _of_polars(series: Any, name: str) -> Array:
    kind = series.dtype.base_type().__name__
    if kind == "Struct":
        return as_array(series.struct.unnest(), name)
    if kind == "Array":
        flat = as_array(series.reshape((-1,)), name)
        return flat.reshape(len(series), *series.dtype.shape, *flat.shape[1:])
    if kind in ("List", "Decimal", "Int128", "UInt128"):
        return as_array(list(series), name)
    return np.asarray(series)


def _of_tensor(tensor: Any, name: str) -> Array:
    torch = sys.modules["torch"]
    if hasattr(tensor, "get_mask"):
        raise ValueError(f"{name} has masked elements; use its to_tensor()")
    tensor = tensor.detach().cpu()
    if tensor.layout != torch.strided:
        tensor = tensor.to_dense()
    tensor = tensor.resolve_conj().resolve_neg()
    if not (tensor.is_floating_point() or tensor.is_complex()):
        return np.asarray(tensor.numpy())
    dtype = as_dtype(tensor.dtype)
    if dtype.type.__module__ == "numpy":
        return np.asarray(tensor.numpy())
    integers = {1: torch.uint8, 2: torch.int16, 4: torch.int32}[dtype.itemsize]
    bits: Array = tensor.view(integers).numpy()
    if str(tensor.dtype).endswith("_x2"):
        bits = unpacked(np.atleast_1d(bits))
    return bits.view(dtype)


def unpacked(pairs: Array) -> Array:
    """Two 4-bit codes from each byte along the last axis, the low one first."""
    codes = np.empty((*pairs.shape[:-1], 2 * pairs.shape[-1]), np.uint8)
    codes[..., 0::2], codes[..., 1::2] = pairs & 0xF, pairs >> 4
    return codes
