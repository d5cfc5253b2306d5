"""The one way in: every argument is taken apart here, once, into leaves that keep their types."""

from __future__ import annotations

from collections import UserString
from collections.abc import Iterator, Mapping, Sequence, ValuesView
from numbers import Number
from typing import Any

import numpy as np

from . import _tables, _tensors
from ._casts import holds_exactly
from ._dask import LazyLeaf
from ._environment import in_default_environment
from ._formats import FORMATS, TIMES, is_complex, is_float, is_integer
from ._labels import ensure_same_order, labels_of
from ._libraries import is_from
from ._nodes import Entries, Leaf, Node, Stack
from ._types import Array

_ARRAY_PROTOCOLS = "__array__", "__array_interface__", "__array_struct__"
#: NumPy's scalars whose type says all about their dtype.
_SCALARS = {*FORMATS, *(np.dtype(code).type for code in np.typecodes["AllInteger"] + "?gFG")}


@in_default_environment
def asarray(values: object) -> Array:
    """The NumPy array that the other functions see, for use with the ufuncs.

    It is a view where the layout allows, of a PyTorch tensor too: also one of bfloat16 or float8,
    or one that requires a gradient. Masked and missing elements are a ValueError.

    >>> ufp.ulp(ufp.asarray([1.0, 2.0]))
    array([2.22044605e-16, 4.44089210e-16])
    """
    return as_array(values, "values")


def as_array(values: object, name: str) -> Array:
    return values if type(values) is np.ndarray else taken_apart(values, name).array()


def side_by_side(**arguments: object) -> list[Node]:
    """Arguments whose elements are paired by their place."""
    nodes = [taken_apart(values, name) for name, values in arguments.items()]
    ensure_same_order(*nodes)
    return nodes


def taken_apart(values: Any, name: str) -> Node:
    """These are all the kinds that the package takes."""
    if type(values) is np.ndarray:
        return Leaf(values, name)
    if isinstance(values, float | int | complex):
        return Leaf(np.asarray(values), name, is_literal=True)
    if isinstance(values, np.generic):
        return Leaf(np.asarray(values), name)
    if values is None or isinstance(values, (str, bytes, *TIMES)) or _is_exact_number(values):
        return as_object(values, name)
    if isinstance(values, UserString):
        return as_object(values.data, name)
    if isinstance(values, Mapping):
        return Entries(values, name, taken_apart)
    if isinstance(values, Iterator | ValuesView | Sequence) and not _is_buffer(values):
        return _of_sequence(values if isinstance(values, list | tuple) else list(values), name)
    if is_from(values, "torch", "Tensor"):
        if values.is_nested and not values.is_meta:
            return _of_sequence(values.detach().unbind(), name)
        return Leaf(_tensors.as_array(values, name), name)
    if is_from(values, "dask.array", "Array"):
        return LazyLeaf(values, name, as_array)
    if is_from(values, "dask.dataframe", "DataFrame", "Series", "Index"):
        return taken_apart(_tables.computed(values, name), name)
    node = _of_library(values, name)
    node.labels = labels_of(values) or node.labels
    return node


def as_object(value: object, name: str) -> Leaf:
    return Leaf(np.fromiter([value], object).reshape(()), name)


def _of_library(values: Any, name: str) -> Node:
    if isinstance(values, np.dtype) or is_from(values, "dask.delayed", "Delayed"):
        # They have the methods of a container, but no elements.
        raise _of_no_kind(values, name)
    if is_from(values, "xarray", "DataArray", "Variable"):
        return taken_apart(values.data, name)
    if (columns := _tables.columns(values)) is not None:
        parts = [taken_apart(column, f"{name}[{key!r}]") for key, column in columns]
        return Stack(parts, name, axis=1) if parts else Leaf(np.empty((len(values), 0)), name)
    if _tables.has_missing(values):
        raise ValueError(f"{name} has masked elements; drop or fill its missing values")
    _tables.ensure_densifies(values, name)
    if is_from(values, "polars", "Series"):
        return _of_polars(values, name)
    if any(hasattr(values, protocol) for protocol in _ARRAY_PROTOCOLS) or _is_buffer(values):
        return _of_export(values, name, np.asanyarray)
    if hasattr(values, "__dlpack__"):
        return _of_export(values, name, lambda values: np.from_dlpack(_Exporter(values)))
    # Such as PyTorch's ParameterDict and ParameterList.
    if hasattr(values, "__getitem__") and hasattr(values, "__len__"):
        return taken_apart(dict(values) if hasattr(values, "keys") else list(values), name)
    raise _of_no_kind(values, name)


def _of_no_kind(values: object, name: str) -> TypeError:
    return TypeError(
        f"{name} must be an array, a number, or a sequence or dict of them, "
        f"not {type(values).__name__}"
    )


def _is_exact_number(x: object) -> bool:
    has_digits = hasattr(type(x), "as_integer_ratio") or hasattr(type(x), "_mpf_")
    return has_digits or isinstance(x, Number) or is_from(x, "ufp", "Accumulator")


def _is_buffer(values: Any) -> bool:
    try:
        memoryview(values)
    except TypeError:
        return False
    return True


def _of_sequence(values: Sequence[Any], name: str) -> Node:
    types = set(map(type, values))
    node: Node
    if all(issubclass(kind, float | int | complex) for kind in types):
        node = Leaf(_of_literals(values, types), name, is_literal=True)
    elif len(types) == 1 and types <= _SCALARS:
        node = Leaf(np.array(values, *types), name)
    elif all(issubclass(kind, Number) for kind in types) and not all(map(_has_dtype, types)):
        node = Leaf(np.fromiter(values, object, len(values)), name)
    else:
        node = _of_rows([taken_apart(x, f"{name}[{i}]") for i, x in enumerate(values)], name)
    node.is_sequence = True
    return node


def _of_rows(rows: list[Node], name: str) -> Node:
    stack = Stack(rows, name)
    literals = [row for row in rows if isinstance(row, Leaf) and row.is_literal]
    if not (literals and stack.is_regular):
        return stack
    has_floats = any(is_float(leaf.dtype) or is_complex(leaf.dtype) for leaf in stack.leaves())
    if len(literals) == len(rows) and (has_floats or not is_float(stack.dtype)):
        return Leaf(stack.array(), name, is_literal=True)
    return Stack(list(map(_among_floats, rows)), name) if has_floats else stack


def _among_floats(row: Node) -> Node:
    are_integers = isinstance(row, Leaf) and row.is_literal and is_integer(row.dtype)
    if not (are_integers and holds_exactly(row.array())):
        return row
    floats = Leaf(row.array().astype(np.float64), row.name, is_literal=True)
    floats.is_sequence = row.is_sequence
    return floats


def _has_dtype(kind: type) -> bool:
    return issubclass(kind, float | int | complex | np.generic)


def _of_literals(values: Sequence[Any], types: set[type]) -> Array:
    """As objects, if NumPy would round an integer, or make floats of nothing but integers."""
    array = np.asarray(values)
    are_integers = [issubclass(kind, int) for kind in types]
    if not (any(are_integers) and array.dtype.kind in "fc" and (abs(array.real) >= 2**53).any()):
        return array
    if all(are_integers) or any(isinstance(x, int) and x != float(x) for x in values):
        return np.array(values, object)
    return array


def _of_polars(series: Any, name: str) -> Node:
    kind = series.dtype.base_type().__name__
    if kind == "Struct":
        return taken_apart(series.struct.unnest(), name)
    if kind == "Array" and series.dtype.inner.base_type().__name__ != "Struct":
        flat = as_array(series.reshape((-1,)), name)
        return Leaf(flat.reshape(len(series), *series.dtype.shape, *flat.shape[1:]), name)
    if kind in ("Array", "List", "Decimal", "Int128", "UInt128"):
        return taken_apart(list(series), name)
    return Leaf(np.asarray(series), name)


def _of_export(values: Any, name: str, export: Any) -> Leaf:
    try:
        array = export(values)
    except (BufferError, RuntimeError, TypeError) as cause:
        kind = type(values).__name__
        raise TypeError(f"{name} is a {kind} that gives no NumPy array: {cause}") from cause
    if np.ma.is_masked(array):
        raise ValueError(f"{name} has masked elements; use its compressed() or filled()")
    return Leaf(np.asarray(array), name)


class _Exporter:
    """NumPy 2.0 looks for `__dlpack__` on the type, and later versions on the object."""

    def __init__(self, values: Any) -> None:
        self._values = values

    def __dlpack__(self, **options: Any) -> Any:
        return self._values.__dlpack__(**options)
