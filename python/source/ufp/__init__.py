"""Exact ufp and ulp, errors in ulps, exact sums, and rounding to narrow formats.

>>> ufp.ufp(42.0), ufp.sum([1e100, 1.0, -1e100]), ufp.round(0.3, "e4m3")
(np.float64(32.0), np.float64(1.0), np.float64(0.3125))
"""

from . import _native
from ._accuracy import compare, ulp_distance, ulp_error
from ._assertion import WeakTestWarning, assert_max_ulps
from ._blocks import Quantized, quantize
from ._containers import asarray
from ._exact import Accumulator, dot
from ._floats import edge_values, floats
from ._plot import plot
from ._reductions import mean, norm, std, sum, var
from ._report import Element, Report
from ._round import decode, encode, round
from ._sweep import Swept, sweep
from ._units import ufp, ulp, uls

__version__: str = _native.VERSION

__all__ = [
    "Accumulator",
    "Element",
    "Quantized",
    "Report",
    "Swept",
    "WeakTestWarning",
    "asarray",
    "assert_max_ulps",
    "compare",
    "decode",
    "dot",
    "edge_values",
    "encode",
    "floats",
    "mean",
    "norm",
    "plot",
    "quantize",
    "round",
    "std",
    "sum",
    "sweep",
    "ufp",
    "ulp",
    "ulp_distance",
    "ulp_error",
    "uls",
    "var",
]
