"""Any array-like as flat, contiguous chunks of float32 or float64, with no value changed."""

import sys
from collections.abc import Iterator, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native

Array: TypeAlias = NDArray[Any]
Format: TypeAlias = str | tuple[int, int, int] | DTypeLike
Mode: TypeAlias = Literal[
    "ties-to-even", "ties-to-away", "toward-zero", "toward-positive", "toward-negative"
]

CHUNK = 1 << 15


def as_array(values: Any, name: str) -> Array:
    """Like numpy.asarray, but it neither drops a mask nor rounds an integer in a list."""
    _refuse_masks(values, name)
    if hasattr(values, "__dlpack__") and not hasattr(values, "__array__"):
        return np.from_dlpack(values)
    array = np.asanyarray(values)
    _refuse_masks(array, name)
    array = np.asarray(array)
    if isinstance(values, Sequence) and array.dtype == np.float64 and (abs(array) >= 2**53).any():
        objects = np.asarray(values, dtype=object)
        if any(isinstance(x, int | np.integer) and int(x) != float(x) for x in objects.flat):
            return objects
    return array


def _refuse_masks(values: Any, name: str) -> None:
    if isinstance(values, list | tuple):
        if not set(map(type, values)) <= {float, int}:
            for value in values:
                _refuse_masks(value, name)
    elif (
        isinstance(values, np.ndarray)
        and type(values) is not np.ndarray
        and np.ma.is_masked(values)
    ):
        raise ValueError(f"{name} has masked elements; use its compressed() or filled()")
    elif pandas := sys.modules.get("pandas"):
        # Its nullable types would turn missing values into NaN, which match each other.
        columns = (
            [c for _, c in values.items()] if isinstance(values, pandas.DataFrame) else [values]
        )
        for column in columns:
            missing = getattr(getattr(column, "dtype", None), "na_value", None)
            if missing is pandas.NA and column.isna().any():
                raise ValueError(f"{name} has masked elements; use its dropna() or fillna()")


def is_float(dtype: np.dtype[Any]) -> bool:
    """Whether it is float64, float32 or a narrower format that the library knows."""
    if dtype.char in "dfe":
        return True
    try:
        _native.format_name(dtype.name)
    except ValueError:
        return False
    return True


def as_floats(values: Any, name: str, *, integers: bool = True) -> Array:
    """An array of floats. Integers become float64, if they are allowed and that holds them."""
    array = as_array(values, name)
    if is_float(array.dtype):
        return array
    if integers and array.dtype.kind in "iub":
        floats = array.astype(np.float64)
        large = abs(floats) >= 2**53
        if floats[large].tolist() != array[large].tolist():
            raise ValueError(f"{name} has an integer that float64 would round")
        return floats
    known = "float64, float32, float16, bfloat16 or an OCP format"
    raise TypeError(f"{name} must hold {known}, not {describe(array.dtype)}")


def describe(dtype: np.dtype[Any]) -> str:
    hints = {
        "c": " (pass the real and imaginary parts apart)",
        "O": " (such as an integer that float64 would round)",
    }
    return f"{dtype}{hints.get(dtype.kind, '')}"


def carrier(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """The type in which the native code gets such floats."""
    return np.dtype(np.float64 if dtype.itemsize == 8 else np.float32)


def chunks(
    arrays: Sequence[Array], dtypes: Sequence[np.dtype[Any]], *, whole: bool = True
) -> Iterator[Sequence[Array]]:
    """Matching pieces of arrays of one shape, in C order. Each is only valid until the next.

    With `whole`, arrays that need no change come in one piece.
    """
    if whole and all(
        array.dtype == dtype and array.flags.c_contiguous and array.flags.aligned
        for array, dtype in zip(arrays, dtypes, strict=True)
    ):
        yield [array.reshape(-1) for array in arrays]
        return
    # NumPy's stubs misspell "contig".
    needs: list[Any] = ["readonly", "contig", "aligned"]
    pieces = np.nditer(
        list(arrays),
        flags=["external_loop", "buffered", "zerosize_ok", "refs_ok"],
        op_flags=[needs] * len(arrays),
        op_dtypes=dtypes,
        # Some of ml_dtypes' widening casts are not marked as safe.
        casting="unsafe",
        order="C",
        buffersize=CHUNK,
    )
    for piece in pieces:
        yield piece if isinstance(piece, tuple) else [piece]


def format_name(format: Format) -> str:
    """The library's name for a name, a dtype, or a precision with emin and emax."""
    if isinstance(format, tuple) and len(format) == 3:
        return _native.format_name("p={},emin={},emax={}".format(*format))
    if format is None or isinstance(format, tuple):
        raise TypeError(f"a format is a name, a dtype or (precision, emin, emax), not {format}")
    return _native.format_name(format if isinstance(format, str) else np.dtype(format).name)
