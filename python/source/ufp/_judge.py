"""The verdict on each array of a nest."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from ._baseline import is_coarser, rows_with_own_floors
from ._comparison import Settings
from ._equality import are_equal, has_no_floats
from ._inputs import Inputs
from ._labels import ensure_same_order
from ._measuring import check_of
from ._nests import Nest, ensure_nested_alike, is_nest
from ._nodes import Entries
from ._pieces import Arguments
from ._report import Report, stacked


class Finding(NamedTuple):
    #: The keys that lead to the entry. It is empty for the whole.
    place: str
    lines: list[str]

    def __str__(self) -> str:
        return f"{self.place}: {'; '.join(self.lines)}" if self.place else "\n".join(self.lines)


class Judge:
    def __init__(self, settings: Settings, bound: float) -> None:
        self._settings, self._bound = settings, bound
        self.failures: list[Finding] = []
        #: The weak tests that have a baseline, which fail too.
        self.too_weak: list[Finding] = []
        self.weak: list[Finding] = []
        #: The names of those with less precision than their results.
        self.coarse_baselines: list[str] = []
        self._has_compared = False

    def whole(self, arguments: Arguments, inputs: Inputs) -> Report | dict[Any, Any] | list[Any]:
        """The report, or the reports nested like `got`."""
        has_entries = is_nest(arguments.got, arguments.want)
        reports = (self._nest if has_entries else self._arrays)(arguments, inputs, "")
        if not (self._has_compared or self.failures):
            weak = self.weak if arguments.baseline is None else self.too_weak
            weak.append(Finding("", ["the test is weak: it measured no element"]))
        if not (has_entries or self.failures or self.too_weak):
            inputs.ensure_fit(arguments.got)
        return reports

    def _nest(self, arguments: Arguments, inputs: Inputs, path: str) -> dict[Any, Any] | list[Any]:
        outer = arguments.got
        got, want = (Nest(node, outer, is_shared=False) for node in arguments[:2])
        scale, inputs_at = Nest(arguments.scale, outer, is_shared=True), inputs.by_key(outer)
        baseline = Nest(arguments.baseline, outer, is_shared=False)
        if arguments.baseline is not None:
            ensure_nested_alike(outer, arguments.baseline)
        reports = dict.fromkeys([*got.keys(), *want.keys()])
        for key in reports:
            place = f"{path}[{key!r}]"
            if key not in got or key not in want:
                self._fail(place, f"missing from {'want' if key in got else 'got'}")
                continue
            try:
                entries = Arguments(got[key], want[key], scale.get(key), baseline.get(key))
                lacks_baseline = arguments.baseline is not None and key not in baseline
                reports[key] = self._entry(entries, inputs_at(key), place, lacks_baseline)
            except (TypeError, ValueError) as cause:
                self._fail(place, str(cause))
        if isinstance(outer, Entries):
            return {key: report for key, report in reports.items() if report is not None}
        return list(reports.values())

    def _entry(self, arguments: Arguments, inputs: Inputs, place: str, lacks_baseline: bool) -> Any:
        got, want = arguments[:2]
        has_entries = is_nest(got, want)
        if not has_entries and has_no_floats(got):
            ensure_same_order(got, want)
            self._has_compared |= 0 not in got.shape
            if not are_equal(got, want):
                self._fail(place, "holds no floats, and differs")
            return None
        if lacks_baseline:
            raise ValueError("missing from baseline")
        return (self._nest if has_entries else self._arrays)(arguments, inputs, place)

    def _arrays(self, arguments: Arguments, inputs: Inputs, place: str) -> Report:
        """One array, or a sequence that stacks."""
        arguments.ensure_fit_got()
        if not (rows := rows_with_own_floors(arguments, arguments.got.shape)):
            return self._array(arguments, inputs, place)
        inputs_at = inputs.by_key(arguments.got)
        return stacked(
            [self._arrays(row, inputs_at(i), f"{place}[{i}]") for i, row in enumerate(rows)]
        )

    def _array(self, arguments: Arguments, inputs: Inputs, place: str) -> Report:
        got, want = arguments[:2]
        check, report = check_of(arguments, self._settings, self._bound)
        if report.count == 0:
            # Beside other arrays, an empty one is no weakness.
            if math.prod(want.shape) > 0:
                self._fail(place, f"{got.name} is empty, but {want.name} is a value")
            return report
        self._has_compared = True
        if check.failures():
            self._fail(place, _culprit(report, inputs, arguments), *str(check).splitlines())
            return report
        baseline = arguments.baseline
        if baseline and self._settings.ulps_of is None and is_coarser(baseline, got):
            self.coarse_baselines.append(baseline.name)
        if check.is_weak():
            weak = self.weak if check.passes() else self.too_weak
            weak.append(Finding(place, str(check).splitlines()))
        return report

    def _fail(self, place: str, *lines: str) -> None:
        self.failures.append(Finding(place, list(lines)))


def _culprit(report: Report, inputs: Inputs, arguments: Arguments) -> str:
    culprit = report.first_mismatch or report.worst
    assert culprit is not None
    verdict = "a mismatch" if report.first_mismatch else f"{culprit.error} ulps"
    at = culprit.coordinates
    line = f"got{list(at) or ''} is {culprit.got}, want {culprit.want} ({verdict})"
    return line + inputs.describe(arguments.got, at[: len(arguments.got.shape)])
