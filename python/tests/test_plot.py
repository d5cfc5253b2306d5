import io

import ml_dtypes
import numpy as np
import pytest
from matplotlib import pyplot

import ufp


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def test_one_bad_point_in_ten_million_shows():
    x = np.linspace(0, 1, 10**7)
    got = np.ones(x.size, np.float32)
    got[7_654_321] += 9 * 2.0**-23
    got[5] = np.nan
    axes = ufp.plot(x, got, 1.0).axes[0]
    columns, worst = axes.lines
    assert len(columns.get_ydata()) < 2000
    assert max(columns.get_ydata()) == 9 < axes.get_ylim()[1]
    assert worst.get_xydata().tolist() == [[x[7_654_321], 9]]
    assert axes.get_legend().get_texts()[1].get_text() == "mismatches: 1"


@pytest.mark.parametrize("log_x", [False, True])
@pytest.mark.parametrize(
    "x", [[1, 1], [2, np.nan], [-1e308, 1e308], [1e308, 5e-324], [np.inf, -np.inf], [1, 0]]
)
@pytest.mark.parametrize("bad", [1.0, 1.5, 1e290])
def test_the_worst_point_stays_inside_the_axes(x, bad, log_x):
    figure = ufp.plot(x, [1.0, bad], 1.0, log_x=log_x)
    figure.savefig(io.BytesIO(), dpi=20)
    axes = figure.axes[0]
    [(across, up)] = axes.lines[1].get_xydata()
    assert axes.get_xlim()[0] <= across <= axes.get_xlim()[1]
    assert up <= axes.get_ylim()[1]


def test_every_bfloat16_input_spreads_over_the_axis():
    x = np.arange(2**16, dtype=np.uint16).view(ml_dtypes.bfloat16)
    with np.errstate(all="ignore"):
        want = np.cbrt(x.astype(np.float64))
    figure = ufp.plot(x, ufp.round(want, "bf16").astype(x.dtype), want)
    figure.savefig(io.BytesIO(), dpi=20)
    axes = figure.axes[0]
    across = (axes.transData + axes.transAxes.inverted()).transform(axes.lines[0].get_xydata())[
        :, 0
    ]
    assert np.histogram(across, 10, (0, 1))[0].min() > 50


def test_both_parts_of_complex_results_show():
    axes = ufp.plot([1.0, 2.0], np.complex64([1, 1 + 1j]), [1, 1 + (1 + 2**-22) * 1j]).axes[0]
    assert axes.lines[1].get_xydata().tolist() == [[2, 2]]
