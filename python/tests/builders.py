"""The same numbers in every container and type that the package takes."""

import array
import collections
from fractions import Fraction

import dask.array as da
import dask.dataframe as dd
import ml_dtypes
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import xarray as xr
from optional import torch

NARROW = ["bfloat16", "float8_e4m3fn", "float8_e5m2", "float8_e4m3fnuz", "float8_e5m2fnuz"]
TINY = ["float6_e3m2fn", "float6_e2m3fn", "float4_e2m1fn"]
FLOATS = [np.dtype(code) for code in "dfe"] + [
    np.dtype(getattr(ml_dtypes, x)) for x in NARROW + TINY
]
COMPLEX = [np.dtype(np.complex64), np.dtype(np.complex128)]
INTEGERS = [np.dtype(f"{kind}{size}") for kind in "iu" for size in (1, 2, 4, 8)]


def value(x):
    """Exactly, and for a complex number its real part."""
    if isinstance(x, np.integer):
        return Fraction(int(x))
    return (
        Fraction(*x.as_integer_ratio()) if isinstance(x, np.longdouble) else Fraction(float(x.real))
    )


def holding(x, dtype):
    """The scalar of that type which equals the fraction x, or None."""
    if dtype.kind in "iu":
        info = np.iinfo(dtype)
        return dtype.type(int(x)) if x.denominator == 1 and info.min <= x <= info.max else None
    with np.errstate(all="ignore"):
        near = np.array(float(x)).astype(dtype)[()]
    return near if np.isfinite(float(near.real)) and value(near) == x else None


def any_of(rng, dtype):
    """A finite scalar. Those with many digits are the first to be rounded."""
    if dtype.kind == "c":
        return dtype.type(any_of(rng, np.dtype(dtype.char.lower())))
    if dtype == np.longdouble:
        return np.longdouble(any_of(rng, np.dtype(float)))
    while True:
        bits = 8 * dtype.itemsize if dtype.kind in "iu" else ml_dtypes.finfo(dtype).bits
        x = np.array(rng.getrandbits(bits), f"u{dtype.itemsize}").view(dtype)[()]
        if np.isfinite(float(x)):
            return x


def common_to(rng, ours, theirs):
    """A value that both types hold, as a scalar of each."""
    while True:
        x = value(any_of(rng, rng.choice([ours, theirs, *INTEGERS[:1]])))
        if rng.random() < 0.3:
            x = Fraction(2) ** rng.choice([0, 1, 4, 6, 8, 11, 24, 53, 62])
        pair = holding(x, ours), holding(x, theirs)
        if pair[0] is not None and pair[1] is not None:
            return pair


def stepped(x):
    """Its neighbour in its own type: away from zero, where there is one."""
    if x.dtype.kind in "iu":
        return x + x.dtype.type(1) if x < np.iinfo(x.dtype).max else x - x.dtype.type(1)
    if x.dtype.kind == "c":
        return x.dtype.type(stepped(x.real))
    if x.dtype == np.longdouble:
        return np.nextafter(x, 2 * x + 1)
    bits = np.array(x).view(f"u{x.itemsize}")
    is_largest = abs(float(x)) == float(ml_dtypes.finfo(x.dtype).max)
    return np.array(int(bits) + (-1 if is_largest else 1), bits.dtype).view(x.dtype)[()]


class Exported:
    def __init__(self, a, protocol):
        setattr(self, protocol, getattr(a, protocol))


def tensor(a):
    if a.dtype.name in NARROW:
        return torch.from_numpy(a.view(f"i{a.itemsize}")).view(getattr(torch, a.dtype.name))
    return torch.from_numpy(a)


def is_any(dtype):
    return True


def is_numpys(dtype):
    return dtype.isbuiltin == 1 and dtype != np.longdouble


def is_plain(dtype):
    return is_numpys(dtype) and dtype.char not in "eFD"


#: Each turns a vector into a container, if it takes that type.
VECTORS = {
    "array": (lambda a: a, is_any),
    "strided": (lambda a: a.repeat(2)[::2], is_any),
    "swapped": (lambda a: a.astype(a.dtype.newbyteorder()), is_numpys),
    "unmasked": (np.ma.array, is_numpys),
    "scalars": (list, is_any),
    "0-d arrays": (lambda a: tuple(map(np.array, a)), is_any),
    "iterator": (iter, is_any),
    "dict values": (lambda a: dict(enumerate(a)).values(), is_any),
    "deque": (collections.deque, is_any),
    "list": (lambda a: a.tolist(), is_numpys),
    "array.array": (lambda a: array.array(a.dtype.char, a.tolist()), is_plain),
    "memoryview": (memoryview, is_plain),
    "__array__": (lambda a: Exported(a, "__array__"), is_any),
    "__dlpack__": (lambda a: Exported(a, "__dlpack__"), is_numpys),
    "pandas": (pd.Series, is_numpys),
    "nullable": (lambda a: pd.Series(pd.array(a)), is_plain),
    "polars": (pl.Series, is_plain),
    "arrow": (pa.array, is_plain),
    "xarray": (xr.DataArray, is_any),
    "dask": (lambda a: da.from_array(a, 1, name=False), is_any),
    "dask series": (lambda a: dd.from_pandas(pd.Series(a), 2), is_plain),
}
if torch:
    VECTORS["torch"] = tensor, lambda dtype: is_numpys(dtype) or dtype.name in NARROW


def _named(vectors):
    return {f"c{i}": vector for i, vector in enumerate(vectors)}


#: Each turns plain vectors of one length into the columns of a table.
TABLES = {
    "pandas": lambda columns: pd.DataFrame(_named(columns)),
    "polars": lambda columns: pl.DataFrame(_named(columns)),
    "struct": lambda columns: pl.DataFrame(_named(columns)).to_struct(),
    "arrow": lambda columns: pa.table(_named(columns)),
    "dask": lambda columns: dd.from_pandas(pd.DataFrame(_named(columns)), 2),
}

SEQUENCES = [list, tuple, iter, collections.deque]


def container_for(rng, dtype):
    return rng.choice([make for make, takes in VECTORS.values() if takes(dtype)])
