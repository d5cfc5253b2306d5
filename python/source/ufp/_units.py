"""The three ufuncs."""

import copyreg
import pkgutil
from typing import Any

import numpy as np

from . import _native
from ._formats import NARROW

ufp, ulp, uls = _native.make_ufuncs(
    [(np.dtype(scalar).num, name) for scalar, name in NARROW.items()]
)


def _reduce(ufunc: np.ufunc) -> Any:
    is_ours = ufunc in (ufp, ulp, uls)
    return (pkgutil.resolve_name, (f"ufp:{ufunc.__name__}",)) if is_ours else _reduce_others(ufunc)


# Pickles must name the public module. Before NumPy 2.2 a ufunc takes no attribute.
try:
    ufp.__module__ = ulp.__module__ = uls.__module__ = "ufp"
except AttributeError:
    _reduce_others = copyreg.dispatch_table.get(np.ufunc, np.ufunc.__reduce__)
    copyreg.pickle(np.ufunc, _reduce)
