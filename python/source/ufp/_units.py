"""The three ufuncs."""

import contextlib

import numpy as np

from . import _native
from ._formats import NARROW

ufp, ulp, uls = _native.make_ufuncs(
    [(np.dtype(scalar).num, name) for scalar, name in NARROW.items()]
)

# Pickles name the module. Before NumPy 2.2 a ufunc takes no attribute, and pickle searches for it.
with contextlib.suppress(AttributeError):
    ufp.__module__ = ulp.__module__ = uls.__module__ = "ufp"
