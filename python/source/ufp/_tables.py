"""The tables and columns of pandas, polars and Arrow."""

import sys
from typing import Any

import numpy as np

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
