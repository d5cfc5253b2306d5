"""The assertion, on arrays and on nests of them."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any, Unpack, overload

from numpy.typing import ArrayLike

from ._comparison import Settings
from ._environment import in_default_environment
from ._inputs import Inputs
from ._judge import Judge
from ._pieces import Arguments
from ._report import Report
from ._signatures import MeasuringOptions
from ._types import Format


class WeakTestWarning(UserWarning):
    """An assertion passed, but says little.

    It measured no element, every reference is NaN, or a result of all zeros would have passed too.
    To make that a failure:

    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=ufp.WeakTestWarning):
    ...     ufp.assert_max_ulps([1e-9], [1e-9], 1, floor=1e-6)
    Traceback (most recent call last):
    ufp.WeakTestWarning: the test is weak: a result of all zeros would also have passed
    """

    __module__ = "ufp"


class _Options(MeasuringOptions, total=False):
    inputs: object
    baseline: object
    scale: object
    message: str


@overload
def assert_max_ulps(
    got: Mapping[Any, Any], want: Mapping[Any, Any], max_ulps: float, **options: Unpack[_Options]
) -> dict[Any, Report]: ...
@overload
def assert_max_ulps(
    got: list[Any] | tuple[Any, ...], want: object, max_ulps: float, **options: Unpack[_Options]
) -> Any: ...
@overload
def assert_max_ulps(
    got: ArrayLike, want: object, max_ulps: float, **options: Unpack[_Options]
) -> Report: ...
@in_default_environment
def assert_max_ulps(
    got: object,
    want: object,
    max_ulps: float,
    *,
    inputs: object = None,
    baseline: object = None,
    scale: object = None,
    accumulates_in: Format | None = None,
    allow_flush: bool = False,
    floor: float = 0.0,
    ulps_of: Format | None = None,
    signed_zeros: bool = False,
    message: str = "",
) -> Report | dict[Any, Any] | list[Any]:
    """Raises AssertionError on a mismatch or an error above `max_ulps`. Returns the report.

    A failure says where it lies and, if the data shows it, why. A pass that says little gives a
    `WeakTestWarning`, and with `baseline` it fails.

    `inputs` is the kernel's argument, or a tuple of them; a failure shows those of the worst
    element. The other options are those of `ulp_error`.

    Two dicts, such as state dicts, are compared key by key, and give a dict of reports. Sequences
    of arrays that differ in shape or type go likewise, and give a list. A failure names every entry
    that fails or is missing. Entries without floats must be equal, and have no report. `inputs`,
    `baseline` and `scale` may be nested too.

    >>> ufp.assert_max_ulps(np.float16([[1, 1]]), [[1, 1 + 2**-9]], 0.5)
    Traceback (most recent call last):
    AssertionError: not within 0.5 ulps: got[0, 1] is 1.0, want 1.001953125 (2.0 ulps)
    1 of 2 elements exceed the bound
    the failures lie in [:, 1]
    ...
    """
    __tracebackhide__ = True
    if not max_ulps >= 0:
        raise ValueError(f"max_ulps must be 0 or more, not {max_ulps}")
    if isinstance(got, Mapping) and isinstance(want, Mapping) and not (got or want):
        raise ValueError("got and want hold no arrays")
    settings = Settings(floor, ulps_of, signed_zeros, allow_flush, accumulates_in).checked(scale)
    judge = Judge(settings, max_ulps)
    reports = judge.whole(Arguments.of(got, want, scale, baseline), Inputs.of(inputs))

    prefix = f"{message}: " if message else ""
    if findings := judge.failures + judge.too_weak:
        heading = f"{prefix}not {'' if judge.failures else 'shown to be '}within {max_ulps} ulps"
        if not findings[0].place:
            table = f"\n{reports}" if isinstance(reports, Report) else ""
            raise AssertionError(f"{heading}: {findings[0]}{table}")
        heading += (
            f", at {len(findings)} of the {'keys' if isinstance(got, Mapping) else 'entries'}:"
        )
        raise AssertionError("\n  ".join([heading, *map(str, findings)]))
    # The caller is above the decorator's frame.
    if judge.weak:
        warnings.warn(prefix + "\n".join(map(str, judge.weak)), WeakTestWarning, stacklevel=3)
    if names := ", ".join(judge.coarse_baselines):
        warnings.warn(
            f"{prefix}{names} has less precision than the results, so the bound is lenient; "
            "if the kernel works in that format, use ulps_of",
            stacklevel=3,
        )
    return reports
