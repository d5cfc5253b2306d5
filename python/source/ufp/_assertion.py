"""The assertion, on arrays and on dicts of them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _dask
from ._comparison import Settings, ensure_broadcasts, measure
from ._containers import as_array
from ._labels import ensure_same_order
from ._report import Report
from ._signatures import MeasuringOptions
from ._types import Format


class _Options(MeasuringOptions, total=False):
    inputs: object
    scale: object
    message: str


@overload
def assert_max_ulps(
    got: Mapping[Any, Any], want: Mapping[Any, Any], max_ulps: float, **options: Unpack[_Options]
) -> dict[Any, Report]: ...
@overload
def assert_max_ulps(
    got: ArrayLike, want: object, max_ulps: float, **options: Unpack[_Options]
) -> Report: ...
def assert_max_ulps(
    got: ArrayLike | Mapping[Any, Any],
    want: object,
    max_ulps: float,
    *,
    inputs: object = None,
    scale: object = None,
    allow_flush: bool = False,
    floor: float = 0.0,
    ulps_of: Format | None = None,
    signed_zeros: bool = False,
    message: str = "",
) -> Report | dict[Any, Report]:
    """Raises AssertionError on a mismatch or an error above `max_ulps`. Returns the report.

    `inputs` is the kernel's argument, or a tuple of them; a failure shows those of the worst
    element. The other options are those of `ulp_error`.

    Two dicts, such as state dicts, are compared key by key, and give a dict of reports. A failure
    names every key that fails or is missing. Entries without floats must be equal. `inputs` and
    `scale` may be dicts too.

    >>> ufp.assert_max_ulps(np.float16([[1, 1]]), [[1, 1 + 2**-9]], 0.5)
    Traceback (most recent call last):
    AssertionError: not within 0.5 ulps: got[0, 1] is 1.0, want 1.001953125 (2.0 ulps)
    1 of 2 elements exceed the bound
    ...
    """
    __tracebackhide__ = True
    if not max_ulps >= 0:
        raise ValueError(f"max_ulps must be 0 or more, not {max_ulps}")
    settings = Settings(floor, ulps_of, signed_zeros, allow_flush)
    heading = f"{message + ': ' if message else ''}not within {max_ulps} ulps"
    if not isinstance(got, Mapping) and not isinstance(want, Mapping):
        report, failure = _judge(got, want, scale, inputs, settings, max_ulps)
        if failure:
            raise AssertionError(f"{heading}: {failure[0]}\n{failure[1]}\n{report}")
        return report
    if not (isinstance(got, Mapping) and isinstance(want, Mapping)):
        raise TypeError("if one of got and want is a dict, the other must be too")
    if not got and not want:
        raise ValueError("got and want hold no arrays")
    failures: list[str] = []
    reports = _judge_all(got, want, scale, inputs, settings, max_ulps, "", failures)
    if failures:
        raise AssertionError(
            "\n  ".join([f"{heading}, at {len(failures)} of the keys:", *failures])
        )
    return reports


def _judge_all(
    got: Mapping[Any, Any],
    want: Mapping[Any, Any],
    scale: Any,
    inputs: Any,
    settings: Settings,
    bound: float,
    path: str,
    failures: list[str],
) -> dict[Any, Any]:
    reports: dict[Any, Any] = {}
    for key in dict.fromkeys([*got, *want]):
        place = f"{path}[{key!r}]"
        if key not in got or key not in want:
            failures.append(f"{place}: missing from {'want' if key in got else 'got'}")
            continue
        ours, theirs = got[key], want[key]
        extras = [x.get(key) if isinstance(x, Mapping) else x for x in (scale, inputs)]
        try:
            if isinstance(ours, Mapping) and isinstance(theirs, Mapping):
                reports[key] = _judge_all(
                    ours, theirs, extras[0], extras[1], settings, bound, place, failures
                )
            elif (equal := _are_equal_without_floats(ours, theirs)) is None:
                reports[key], failure = _judge(ours, theirs, extras[0], extras[1], settings, bound)
                failures.extend([f"{place}: {'; '.join(failure)}"] if failure else [])
            elif not equal:
                failures.append(f"{place}: holds no floats, and differs")
        except (TypeError, ValueError) as cause:
            failures.append(f"{place}: {cause}")
    return reports


def _are_equal_without_floats(got: Any, want: Any) -> bool | None:
    """None if `got` is to be measured."""
    if got is None or want is None:
        return got is want
    if _dask.lazy_or_array(got, "got").dtype.kind not in "iubSUMm":
        return None
    ensure_same_order(got=got, want=want)
    ours, theirs = as_array(got, "got"), as_array(want, "want")
    if ours.dtype != theirs.dtype:
        # Python compares an integer with a float exactly.
        ours, theirs = ours.astype(object), theirs.astype(object)
    return bool(np.array_equal(ours, theirs))


def _judge(
    got: Any, want: Any, scale: Any, inputs: Any, settings: Settings, bound: float
) -> tuple[Report, tuple[str, str] | None]:
    """The report, and on a failure its worst element and its extent."""
    arguments = []
    if inputs is not None:
        for argument in inputs if isinstance(inputs, tuple) else (inputs,):
            ensure_same_order(got=got, inputs=argument)
            arguments.append(_dask.lazy_or_array(argument, "inputs"))
        ensure_same_order(got=got, want=want, scale=scale)
        got = _dask.lazy_or_array(got, "got")
        for argument in arguments:
            ensure_broadcasts(argument.shape, got.shape, "inputs")
    report, beyond = measure(got, want, scale, settings, bound)
    culprit = report.first_mismatch or report.worst
    if report.is_within(bound) or culprit is None:
        return report, None

    verdict = "a mismatch" if report.first_mismatch else f"{culprit.error} ulps"
    worst = (
        f"got{list(culprit.coordinates) or ''} is {culprit.got}, want {culprit.want} ({verdict})"
    )
    if arguments:
        values = (_value_at(x, culprit.coordinates[: got.ndim]) for x in arguments)
        worst += f" for the input{'s' * (len(arguments) > 1)} {', '.join(values)}"
    return report, (worst, f"{beyond} of {report.count} elements exceed the bound")


def _value_at(array: Any, coordinates: tuple[int, ...]) -> str:
    own = zip(coordinates[len(coordinates) - array.ndim :], array.shape, strict=True)
    return str(as_array(array[tuple(at if n > 1 else 0 for at, n in own)], "inputs").item())
