"""Exact ufp and ulp, errors in ulps, exact sums, and rounding to narrow formats.

>>> ufp.ufp(42.0), ufp.sum([1e100, 1.0, -1e100]), ufp.round(0.3, "e4m3")
(np.float64(32.0), np.float64(1.0), np.float64(0.3125))
"""

from ._accuracy import assert_max_ulps, compare, ulp_distance, ulp_error
from ._exact import Accumulator, dot, sum
from ._plot import plot
from ._report import Element, Report
from ._round import round
from ._units import ufp, ulp, uls

__all__ = [
    "Accumulator",
    "Element",
    "Report",
    "assert_max_ulps",
    "compare",
    "dot",
    "plot",
    "round",
    "sum",
    "ufp",
    "ulp",
    "ulp_distance",
    "ulp_error",
    "uls",
]
