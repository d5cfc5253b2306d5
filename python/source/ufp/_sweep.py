"""A kernel and its reference, run over many inputs."""

from __future__ import annotations

import math
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, SupportsFloat

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ._arrays import as_floats
from ._assertion import WeakTestWarning
from ._binades import Binades, binades_of
from ._comparison import Settings
from ._containers import taken_apart
from ._environment import in_default_environment
from ._floats import Range, input_dtype
from ._formats import DOUBLE, bits_like
from ._libraries import is_from
from ._measuring import errors_of, report_of
from ._pieces import Arguments
from ._plot import plot_binades
from ._progress import progress
from ._report import Element, Report
from ._types import Array, Dtype, Float, Format

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: The arrays of a chunk stay in the cache, and Python's own time is small beside theirs.
CHUNK = 2**16
#: More inputs than this take years.
TOO_MANY = 2**48


@dataclass(frozen=True)
class Swept:
    """What `sweep` found. Printing it gives the report, and the inputs that it points to.

    >>> swept = ufp.sweep(lambda x: x / x, np.ones_like, np.float16, 0, 1)
    >>> swept.report.is_within(0), float(swept.first_mismatch_input)
    (False, 0.0)
    """

    __module__ = "ufp"

    #: Its indices count the inputs.
    report: Report
    #: The first input with the largest error.
    worst_input: Float | None
    first_mismatch_input: Float | None
    #: Those of `Binades`, as plain arrays, so that a pickle names no private class.
    _largest: Array = field(repr=False)
    _has_mismatch: Array = field(repr=False)

    @in_default_environment
    def plot(self) -> Figure:
        """Draws the largest error in each binade, beside the histogram. It needs matplotlib."""
        return plot_binades(self._largest, self._has_mismatch, self.report, self.worst_input)

    def __bool__(self) -> bool:
        # `assert ufp.sweep(...)` would always pass.
        raise TypeError("a Swept is neither true nor false; use its report's is_within")

    @in_default_environment
    def __str__(self) -> str:
        inputs = {
            "worst input": self.worst_input,
            "first mismatch input": self.first_mismatch_input,
        }
        lines = [f"{name:20} {float(x)!r}" for name, x in inputs.items() if x is not None]
        return "\n".join([*lines, str(self.report)])


def sweep(
    kernel: Callable[[Any], Any],
    reference: Callable[[Any], object],
    dtype: DTypeLike,
    lo: SupportsFloat | None = None,
    hi: SupportsFloat | None = None,
    count: int | None = None,
    *,
    inputs: ArrayLike | None = None,
    allow_flush: bool = False,
    floor: float = 0.0,
    ulps_of: Format | None = None,
    signed_zeros: bool = False,
) -> Swept:
    """Runs `kernel` and `reference` on many inputs, and compares them, in constant memory.

    The inputs are `floats(lo, hi, dtype, count)`, where an end that is left out is infinite. With
    none of the three they are all bit patterns, NaNs too, unless you give `inputs`, such as
    `edge_values(dtype)`. The other options are those of `ulp_error`.

    `kernel` gets chunks of `dtype`, and `reference` gets them as float64: tensors if `dtype` is
    PyTorch's, and NumPy arrays otherwise. For float64 it must widen them itself, to longdouble or
    mpmath, say. NumPy's warnings of overflow and NaN are off. A long sweep shows its progress on
    a terminal.

    >>> swept = ufp.sweep(np.sqrt, np.sqrt, np.float16)
    >>> swept.report.count, swept.report.is_within(0.5), float(swept.worst_input)
    (65536, True, 0.00024402141571044922)
    """
    kind = input_dtype(dtype)
    source = _source(kind, lo, hi, count, inputs)
    handed = _as_tensors(dtype) if is_from(dtype, "torch", "dtype") else lambda x: x
    findings = _Findings(Settings(floor, ulps_of, signed_zeros, allow_flush, None))
    # The kernel alone runs in the thread's own environment, which may be what is under test.
    wanted = in_default_environment(lambda x: reference(handed(x.astype(DOUBLE))))
    with np.errstate(all="ignore"), progress(source.count) as show:
        for start in range(0, source.count, CHUNK):
            x = source.part(start, CHUNK)
            # Either function may write to its argument.
            findings.add(x, kernel(handed(x.copy())), wanted(x), isinstance(source, Range))
            show(start + len(x))
    if not findings.has_number:
        warnings.warn("the test is weak: every reference is NaN", WeakTestWarning, stacklevel=2)
    return findings.swept(lambda index: source.part(index, 1)[0])


class _Given:
    """The caller's own inputs, read like a `Range`."""

    def __init__(self, inputs: ArrayLike, dtype: Dtype) -> None:
        array = as_floats(taken_apart(inputs, "inputs"))
        if array.dtype.type is not dtype.type:
            raise TypeError(f"inputs must be {dtype}, not {array.dtype}")
        if array.size == 0:
            raise ValueError("a sweep needs an input")
        self._flat, self.count = array.astype(dtype, copy=False).reshape(-1), array.size

    def part(self, start: int, length: int) -> Array:
        return self._flat[start : start + length]


@in_default_environment
def _source(
    dtype: Dtype, lo: Any, hi: Any, count: int | None, inputs: ArrayLike | None
) -> Range | _Given:
    has_range = not (lo is None and hi is None and count is None)
    if inputs is not None:
        if has_range:
            raise ValueError("inputs takes the place of lo, hi and count")
        return _Given(inputs, dtype)
    if not has_range:
        return Range.whole(dtype)
    found = Range.between(
        -math.inf if lo is None else lo, math.inf if hi is None else hi, dtype, count
    )
    if found.count > TOO_MANY:
        raise ValueError(f"{found.count:,} inputs are too many to try: give a lower count")
    return found


def _as_tensors(dtype: Any) -> Callable[[Array], Any]:
    torch = sys.modules["torch"]
    if str(dtype).endswith("_x2"):
        raise TypeError(f"{dtype} holds pairs, so a sweep cannot give it single inputs")

    def handed(x: Array) -> Any:
        bits = torch.from_numpy(x.view(bits_like(x.dtype)))
        return bits.view(torch.float64 if x.dtype == DOUBLE else dtype)

    return handed


class _Findings:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._binades = settings, Binades()
        self._report: Report | None = None
        self.has_number = False

    @in_default_environment
    def add(self, x: Array, got: object, want: object, is_sorted: bool) -> None:
        arguments = Arguments.of(got, want, None, None)
        if arguments.got.shape != x.shape:
            raise ValueError(
                f"the kernel must give a result for each of {len(x)} inputs, "
                f"but gave the shape {arguments.got.shape}"
            )
        arguments.ensure_fit_got()
        report = report_of(arguments, self._settings, x.shape)
        if not self.has_number:
            # Only against NaN is a NaN no mismatch.
            nan = np.full(
                x.shape, complex(math.nan, math.nan) if arguments.is_complex else math.nan
            )
            nans = arguments._replace(got=taken_apart(nan, "got"))
            self.has_number = report_of(nans, self._settings, x.shape).nan_mismatches > 0

        ends = x[[0, -1]].astype(DOUBLE)
        if is_sorted and all(first == last for first, last in binades_of(ends)):
            # Within one binade, the report's two elements tell all.
            errors = [element.error for element in (report.worst, report.first_mismatch) if element]
            self._binades.add(ends[: len(errors)], np.array(errors))
        else:
            each = errors_of(arguments, self._settings).reshape(-1)
            self._binades.add(x.astype(DOUBLE).repeat(len(each) // len(x)), each)
        self._report = report if self._report is None else self._report.merge(report)

    def swept(self, input_at: Callable[[int], Float]) -> Swept:
        def input_of(element: Element | None) -> Float | None:
            return None if element is None else input_at(element.coordinates[0])

        report = self._report
        assert report is not None
        inputs = input_of(report.worst), input_of(report.first_mismatch)
        return Swept(report, *inputs, self._binades.largest, self._binades.has_mismatch)
