"""The three ufuncs."""

import contextlib
import importlib.util

import numpy as np

from . import _native

_bfloat16 = None
if importlib.util.find_spec("ml_dtypes"):
    _bfloat16 = np.dtype(importlib.import_module("ml_dtypes").bfloat16).num

ufp, ulp, uls = _native.make_ufuncs(_bfloat16)

# Pickles name the module. Before NumPy 2.2 a ufunc takes no attribute, and pickle searches for it.
with contextlib.suppress(AttributeError):
    ufp.__module__ = ulp.__module__ = uls.__module__ = "ufp"
