"""The assertion, on arrays and on nests of them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, Unpack, overload

from numpy.typing import ArrayLike

from ._comparison import Settings
from ._environment import in_default_environment
from ._equality import are_equal, has_no_floats
from ._inputs import Inputs
from ._labels import ensure_same_order
from ._measuring import Arguments, measure
from ._nests import Nest, is_nest
from ._nodes import Entries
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
    scale: object = None,
    allow_flush: bool = False,
    floor: float = 0.0,
    ulps_of: Format | None = None,
    signed_zeros: bool = False,
    message: str = "",
) -> Report | dict[Any, Any] | list[Any]:
    """Raises AssertionError on a mismatch or an error above `max_ulps`. Returns the report.

    `inputs` is the kernel's argument, or a tuple of them; a failure shows those of the worst
    element. The other options are those of `ulp_error`.

    Two dicts, such as state dicts, are compared key by key, and give a dict of reports. Sequences
    of arrays that differ in shape or type go likewise, and give a list. A failure names every entry
    that fails or is missing. Entries without floats must be equal, and have no report. `inputs` and
    `scale` may be nested too.

    >>> ufp.assert_max_ulps(np.float16([[1, 1]]), [[1, 1 + 2**-9]], 0.5)
    Traceback (most recent call last):
    AssertionError: not within 0.5 ulps: got[0, 1] is 1.0, want 1.001953125 (2.0 ulps)
    1 of 2 elements exceed the bound
    ...
    """
    __tracebackhide__ = True
    if not max_ulps >= 0:
        raise ValueError(f"max_ulps must be 0 or more, not {max_ulps}")
    judge = _Judge(Settings(floor, ulps_of, signed_zeros, allow_flush), max_ulps)
    heading = f"{message + ': ' if message else ''}not within {max_ulps} ulps"
    arguments = Arguments.of(got, want, scale)
    if not is_nest(arguments.got, arguments.want):
        report, failure = judge.array(arguments, Inputs.of(inputs))
        if failure:
            raise AssertionError(f"{heading}: " + "\n".join([*failure, str(report)]))
        return report
    if isinstance(got, Mapping) and not got and not want:
        raise ValueError("got and want hold no arrays")
    reports = judge.nest(arguments, Inputs.of(inputs), "")
    if judge.failures:
        places = "keys" if isinstance(got, Mapping) else "entries"
        heading += f", at {len(judge.failures)} of the {places}:"
        raise AssertionError("\n  ".join([heading, *judge.failures]))
    return reports


class _Judge:
    def __init__(self, settings: Settings, bound: float) -> None:
        self._settings, self._bound = settings, bound
        #: A line for each entry that has failed.
        self.failures: list[str] = []

    def nest(self, arguments: Arguments, inputs: Inputs, path: str) -> dict[Any, Any] | list[Any]:
        """The reports, nested like `got`."""
        outer = arguments.got
        got, want = (Nest(node, outer, is_shared=False) for node in arguments[:2])
        scale, inputs_at = Nest(arguments.scale, outer, is_shared=True), inputs.by_key(outer)
        reports = dict.fromkeys([*got.keys(), *want.keys()])
        for key in reports:
            place = f"{path}[{key!r}]"
            if key not in got or key not in want:
                self.failures.append(f"{place}: missing from {'want' if key in got else 'got'}")
                continue
            try:
                entries = Arguments(got[key], want[key], scale.get(key))
                reports[key] = self._entry(entries, inputs_at(key), place)
            except (TypeError, ValueError) as cause:
                self.failures.append(f"{place}: {cause}")
        if isinstance(outer, Entries):
            return {key: report for key, report in reports.items() if report is not None}
        return list(reports.values())

    def _entry(self, arguments: Arguments, inputs: Inputs, place: str) -> Any:
        got, want = arguments[:2]
        if is_nest(got, want):
            return self.nest(arguments, inputs, place)
        if has_no_floats(got):
            ensure_same_order(got, want)
            if not are_equal(got, want):
                self.failures.append(f"{place}: holds no floats, and differs")
            return None
        report, failure = self.array(arguments, inputs)
        if failure:
            self.failures.append(f"{place}: {'; '.join(failure)}")
        return report

    def array(self, arguments: Arguments, inputs: Inputs) -> tuple[Report, list[str]]:
        """The report, and the lines of its failure."""
        got, want = arguments[:2]
        inputs.ensure_fit(got)
        report, beyond = measure(arguments, self._settings, self._bound)
        if report.count == 0 and math.prod(want.shape) > 0:
            return report, [f"{got.name} is empty, but {want.name} is a value"]
        culprit = report.first_mismatch or report.worst
        if report.is_within(self._bound) or culprit is None:
            return report, []
        verdict = "a mismatch" if report.first_mismatch else f"{culprit.error} ulps"
        at = culprit.coordinates
        worst = f"got{list(at) or ''} is {culprit.got}, want {culprit.want} ({verdict})"
        return report, [
            worst + inputs.describe(at[: len(got.shape)]),
            f"{beyond} of {report.count} elements exceed the bound",
        ]
