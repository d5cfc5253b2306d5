"""Pictures of a comparison and of a sweep."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import as_floats, flattened
from ._binades import BEYOND, OFFSET, ZERO, binades_of
from ._comparison import Settings
from ._containers import taken_apart
from ._environment import in_default_environment
from ._formats import DOUBLE
from ._labels import ensure_same_order
from ._measuring import errors_of, report_of
from ._nodes import broadcast_shape
from ._pieces import Arguments
from ._report import Report
from ._types import Array, Float, Format

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

COLUMNS = 1200
# Matplotlib's own arithmetic overflows beyond this.
LIMIT = 1e200
BLUE, ORANGE, RED = "#1f6fb2", "#f0a030", "#c0392b"


@in_default_environment
def plot(
    x: ArrayLike,
    got: ArrayLike,
    want: object,
    *,
    baseline: ArrayLike | None = None,
    scale: ArrayLike | None = None,
    accumulates_in: Format | None = None,
    allow_flush: bool = False,
    floor: float = 0.0,
    ulps_of: Format | None = None,
    signed_zeros: bool = False,
    log_x: bool = False,
) -> Figure:
    """Draws the error against the input `x`, beside its histogram. It needs matplotlib.

    Each column of the picture shows its largest error, so no number of points hides the worst one.
    Mismatches are red lines. An input that is off the axis, such as NaN, is drawn at its edge.
    Inputs that span many binades, such as all numbers of a format, get a logarithmic axis on each
    side of zero. The options are those of `ulp_error`.

    >>> x = np.linspace(0, 9, 1000, dtype=np.float32)
    >>> figure = ufp.plot(x, np.exp(x), np.exp(x.astype(np.float64)))
    """
    inputs, arguments = taken_apart(x, "x"), Arguments.of(got, want, scale, baseline)
    ensure_same_order(inputs, *arguments.nodes)
    if inputs.shape != (shape := broadcast_shape(arguments.operands)):
        raise ValueError(f"unequal shapes: x is {inputs.shape} but got is {shape}")
    x = flattened(as_floats(inputs), DOUBLE).repeat(1 + arguments.is_complex)
    settings = Settings(floor, ulps_of, signed_zeros, allow_flush, accumulates_in).checked(scale)
    errors = errors_of(arguments, settings).reshape(-1)
    report = report_of(arguments, settings, shape)

    figure, axes = _beside_histogram(report)
    _draw_errors(axes, x, errors, report, log_x)
    return figure


def plot_binades(
    largest: Array, has_mismatch: Array, report: Report, worst_input: Float | None
) -> Figure:
    """The picture of a sweep. Zero stands left of the binades, and infinity and NaN right."""
    figure, axes = _beside_histogram(report)
    used = np.flatnonzero(((largest >= 0) | has_mismatch).any(axis=0))
    numbers = used[(used != ZERO) & (used != BEYOND)] - OFFSET
    low, high = (numbers[0], numbers[-1]) if numbers.size else (0, 0)
    gap = max(1, (high - low) / 12)
    across = np.arange(BEYOND + 1.0) - OFFSET
    across[[ZERO, BEYOND]] = low - gap, high + gap

    size = 5 if high - low < 64 else 2.5
    styles = [("x > 0", BLUE, "o", 1.3 * size), ("x < 0", ORANGE, "D", 0.6 * size)]
    for errors, (label, color, marker, markersize) in zip(largest, styles, strict=True):
        if (at := np.flatnonzero(errors >= 0)).size:
            tops = errors[at].clip(max=LIMIT)
            axes.plot(
                across[at],
                tops,
                marker,
                color=color,
                markersize=markersize,
                label=label,
                clip_on=False,
            )
    if worst_input is not None:
        x = float(worst_input)
        _mark_worst(axes, across[binades_of(np.array([x]))[1][0]], report.max, x)
    if mismatches := report.count - sum(count for *_, count in report.histogram):
        _mark_mismatches(axes, across[has_mismatch.any(axis=0)], mismatches)

    step = 2 ** max(0, int(high - low).bit_length() - 3)
    ticks = {k: f"$2^{{{k}}}$" for k in range(low, high + 1) if k % step == 0 and numbers.size}
    ticks |= {across[at]: name for at, name in [(ZERO, "0"), (BEYOND, "∞, NaN")] if at in used}
    axes.set_xticks(list(ticks), list(ticks.values()))
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False)
    axes.set(xlabel="binade of |x|", ylabel="largest error in ulps")
    return figure


def _beside_histogram(report: Report) -> tuple[Figure, Axes]:
    """A figure with the histogram, and the empty axes beside it."""
    try:
        from matplotlib import pyplot
    except ImportError as cause:
        raise ImportError("a plot needs matplotlib, which is the extra pyufp[plot]") from cause

    figure, (left, right) = pyplot.subplots(
        1, 2, figsize=(9, 3.4), width_ratios=[3, 1], sharey=True, layout="constrained"
    )
    if report.max > 100:
        left.set_yscale("symlog", linthresh=1)
    left.set_ylim(0, 1.15 * min(report.max, LIMIT) or 1)
    _draw_histogram(right, report)
    for axes in left, right:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, left


def _mark_worst(axes: Axes, across: float, error: float, x: float) -> None:
    label = f"worst: {error:.4g} ulps at x = {x:.9g}"
    up = min(error, LIMIT)
    axes.plot(
        across, up, "o", color=RED, fillstyle="none", markersize=9, clip_on=False, label=label
    )


def _mark_mismatches(axes: Axes, across: Array, count: int) -> None:
    whole_height = axes.get_xaxis_transform()
    axes.vlines(across, 0, 1, transform=whole_height, color=RED, label=f"mismatches: {count}")


def _draw_errors(axes: Axes, x: Array, errors: Array, report: Report, log_x: bool) -> None:
    least = None if log_x else _least_of_many_binades(x)
    with np.errstate(all="ignore"):
        places = x.clip(-LIMIT, LIMIT)
        if log_x:
            places = np.log10(places)
        elif least:
            places = np.sign(x) * (
                np.log10(abs(places).clip(least / 10, 1e100)) - np.log10(least / 10)
            )
    is_finite = np.isfinite(places) & np.isfinite(x)
    low, high = (places[is_finite].min(), places[is_finite].max()) if is_finite.any() else (0, 0)
    places = np.nan_to_num(places, copy=False, nan=low).clip(low, high, out=places)
    width = (high - low) / (COLUMNS - 1) or 1.0
    columns = ((places - low) / width + 0.5).clip(0, COLUMNS - 1).astype(np.intp)

    def on_axis(place: Any) -> Any:
        if least:
            return np.sign(place) * 10.0 ** (abs(place) + np.log10(least / 10))
        return 10.0**place if log_x else place

    if least:
        axes.set_xscale("symlog", linthresh=least, linscale=0.1)
        ticks = np.unique(np.round(np.linspace(low, high, 9) * 0.96))
        axes.set_xticks(
            on_axis(ticks), [f"{tick:.0e}" if tick else "0" for tick in on_axis(ticks)], fontsize=8
        )
        axes.margins(x=0.01)
        axes.minorticks_off()
    elif log_x:
        axes.set_xscale("log")

    largest, is_mismatch = np.full(COLUMNS, -1.0), np.isinf(errors)
    np.maximum.at(largest, columns, np.where(is_mismatch, -1.0, errors))
    used = np.flatnonzero(largest >= 0)
    tops = largest[used].clip(max=LIMIT)
    axes.vlines(on_axis(low + width * used), 0, tops, color=BLUE, alpha=0.25, linewidth=0.8)
    axes.plot(on_axis(low + width * used), tops, ".", color=BLUE, markersize=2, clip_on=False)
    if worst := report.worst:
        _mark_worst(axes, on_axis(places[worst.index]), worst.error, x[worst.index])
    if is_mismatch.any():
        lines = on_axis(low + width * np.unique(columns[is_mismatch]))
        _mark_mismatches(axes, lines, is_mismatch.sum())
    if report.count:
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False)
    axes.set(xlabel="x", ylabel="error in ulps")


def _least_of_many_binades(x: Array) -> float | None:
    """The least magnitude to draw, if a linear axis would put most inputs in one column."""
    with np.errstate(invalid="ignore"):
        sizes = abs(x[:: x.size // 100_000 + 1])
        sizes = sizes[(sizes > 0) & (sizes < np.inf)].clip(1e-100, 1e100)
    if sizes.size < 16 or np.median(sizes) * COLUMNS > sizes.max():
        return None
    return float(10.0 ** np.floor(np.log10(sizes.min())))


def _draw_histogram(axes: Axes, report: Report) -> None:
    top = min(report.max, LIMIT)
    for lower, upper, count in report.histogram:
        # The exact matches have no width, and show as a line.
        height = min(upper, top) - lower
        axes.barh(lower, count, height, align="edge", color=BLUE, alpha=0.5, edgecolor=BLUE)
    if report.histogram:
        axes.set_xscale("log")
        axes.set_xlim(left=0.5)
    axes.set_xlabel("elements in the bin")
