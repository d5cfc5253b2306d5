"""NumPy's and PyTorch's float types, and the library's names for them."""

import datetime
import functools
from typing import Any

import ml_dtypes
import numpy as np

from . import _native
from ._types import Dtype, Format

_NARROW = ["bfloat16", "float8_e5m2", "float8_e4m3fn", "float8_e5m2fnuz", "float8_e4m3fnuz"]
_NARROW += ["float6_e3m2fn", "float6_e2m3fn", "float4_e2m1fn"]

#: By scalar type. A dtype's letter does not do, since other packages use them again.
NARROW = {getattr(ml_dtypes, name): _native.format_name(name) for name in _NARROW}
FORMATS = {np.float64: "binary64", np.float32: "binary32", np.float16: "binary16", **NARROW}
if np.dtype(np.longdouble).itemsize == 8:
    FORMATS[np.longdouble] = "binary64"

TIMES = datetime.date, datetime.time, datetime.timedelta
DOUBLE, SINGLE = np.dtype(np.float64), np.dtype(np.float32)

#: The type of a complex number's parts, by its name.
PARTS: dict[str, Any] = {
    "complex32": np.float16,
    "bcomplex32": ml_dtypes.bfloat16,
    "complex64": np.float32,
    "complex128": np.float64,
    "complex192": np.longdouble,
    "complex256": np.longdouble,
}


def is_float(dtype: Dtype) -> bool:
    """Whether it is float64, float32 or a narrower format that the library knows."""
    return dtype.type in FORMATS


def is_scale(dtype: Dtype) -> bool:
    """Whether it is an unsigned type for block scales, which has no ulps but fits float32."""
    return dtype.type.__name__ in ("float8_e8m0fnu", "float8_e5m3fnu")


def is_complex(dtype: Dtype) -> bool:
    return dtype.type.__name__ in PARTS or dtype.kind == "c"


def is_integer(dtype: Dtype) -> bool:
    """Whether it is one of NumPy's own."""
    return dtype.kind in "iu" and dtype.isbuiltin != 2


def is_wide(dtype: Dtype) -> bool:
    """Whether it is longdouble, or numpy-quaddtype's."""
    return dtype.type is np.longdouble or type(dtype).__name__ == "QuadPrecDType"


def is_number(dtype: Dtype) -> bool:
    """Whether it is a type of numbers that some argument takes."""
    kinds = is_float, is_integer, is_complex, is_scale, is_wide
    return dtype.kind == "b" or any(is_kind(dtype) for is_kind in kinds)


def carrier(dtype: Dtype) -> Dtype:
    """The type in which the native code gets such floats."""
    return DOUBLE if dtype.itemsize == 8 else SINGLE


def native(dtype: Dtype) -> Dtype:
    """In this machine's byte order."""
    return dtype if dtype.isnative else dtype.newbyteorder("=")


def bits_like(dtype: Dtype) -> Dtype:
    """The unsigned integers of the same size and byte order."""
    bits = np.dtype(f"u{dtype.itemsize}")
    return bits if dtype.isnative else bits.newbyteorder()


def as_dtype(dtype: Any) -> Dtype:
    """Also from PyTorch's dtypes, and from the names of ml_dtypes' types."""
    if type(dtype).__module__ == "torch":
        name = str(dtype).removeprefix("torch.").removesuffix("_x2")
        return np.dtype(getattr(ml_dtypes, name, name))
    found: Dtype = np.dtype(dtype)
    return found


def result_dtype(dtype: Any) -> Dtype:
    found = as_dtype(dtype)
    if not is_float(found):
        raise TypeError(f"answers come as float64, float32 or a narrower float, not {found}")
    return native(found)


def format_name(format: Format) -> str:
    """The library's name for a name, a dtype, or a precision with emin and emax."""
    if isinstance(format, str):
        return _canonical(format)
    if isinstance(format, tuple) and len(format) == 3:
        return _canonical("p={},emin={},emax={}".format(*format))
    if format is None or isinstance(format, tuple):
        raise TypeError(f"a format is a name, a dtype or (precision, emin, emax), not {format}")
    dtype = as_dtype(format)
    return FORMATS.get(dtype.type) or _canonical(dtype.name)


_canonical = functools.lru_cache(_native.format_name)
