"""The tables and columns of pandas, polars and Arrow."""

import sys
from typing import Any

import numpy as np

from ._casts import holds_exactly
from ._libraries import is_from


def columns(values: Any) -> list[tuple[Any, Any]] | None:
    """With their names, if it is a table whose columns could lose their types in one array."""
    if is_from(values, "pandas", "DataFrame"):
        dtypes = set(values.dtypes)
        is_plain = len(dtypes) < 2 and all(isinstance(dtype, np.dtype) for dtype in dtypes)
        return None if is_plain else list(values.items())
    if is_from(values, "polars", "DataFrame"):
        return [(column.name, column) for column in values.get_columns()]
    if is_from(values, "pyarrow", "Table", "RecordBatch"):
        return list(zip(values.column_names, values.columns, strict=True))
    return None


def has_missing(values: Any) -> bool:
    """Whether a column has nulls, which would turn into NaN and then match a NaN."""
    if is_from(values, "pyarrow", "Array", "ChunkedArray"):
        return bool(np.asarray(values.is_null()).any())
    if is_from(values, "polars", "Series"):
        return bool(values.null_count())
    if pandas := sys.modules.get("pandas"):
        dtype = getattr(values, "dtype", None)
        is_nullable = getattr(dtype, "na_value", None) is pandas.NA
        if is_nullable or isinstance(dtype, pandas.CategoricalDtype):
            return bool(np.any(pandas.isna(values)))
    return False


def computed(values: Any, name: str) -> Any:
    """A Dask frame, series or index. Its partitions may differ in type, and pandas then casts."""
    partitions = sys.modules["dask"].compute(*values.to_delayed())
    joined = sys.modules["dask.dataframe"].dispatch.concat(list(partitions))
    for part in partitions:
        if part.ndim == 1:
            _ensure_keeps_integers(part, joined, name)
            continue
        for i, (key, column) in enumerate(part.items()):
            target = joined.iloc[:, i] if part.columns.equals(joined.columns) else joined[key]
            _ensure_keeps_integers(column, target, f"{name}[{key!r}]")
    return joined


def ensure_densifies(values: Any, name: str) -> None:
    """A sparse column of pandas takes a type that also holds its fill value."""
    sparse = values.array if is_from(values, "pandas", "Series") else values
    if is_from(sparse, "pandas.arrays", "SparseArray"):
        _ensure_keeps_integers(sparse.sp_values, np.asarray(sparse), name)


def _ensure_keeps_integers(part: Any, whole: Any, name: str) -> None:
    is_cast = part.dtype.kind in "iu" and whole.dtype.kind in "fc"
    if is_cast and not has_missing(part) and not holds_exactly(np.asarray(part)):
        raise ValueError(f"{name} has integers that pandas would round, to join them with floats")
