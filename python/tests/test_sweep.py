"""`floats`, `edge_values` and `sweep`. The oracle for a type is the list of all its patterns."""

import io
import math
import os
import pickle
import signal
import subprocess
import sys
import tracemalloc
import warnings
from fractions import Fraction
from pathlib import Path

import ml_dtypes
import numpy as np
import pytest
from matplotlib import pyplot
from optional import needs_torch, torch

import ufp

NAMES = ["bfloat16", "float8_e5m2", "float8_e4m3fn", "float8_e5m2fnuz", "float8_e4m3fnuz"]
NAMES += ["float6_e3m2fn", "float6_e2m3fn", "float4_e2m1fn"]
NARROW = [np.dtype(np.float16), *(np.dtype(getattr(ml_dtypes, name)) for name in NAMES)]


def doubles(xs):
    with np.errstate(invalid="ignore"):
        return xs.astype(np.float64).tolist()


def patterns(dtype):
    return np.arange(2 ** ml_dtypes.finfo(dtype).bits).astype(f"u{dtype.itemsize}").view(dtype)


def numbers(dtype):
    values = (x for x in doubles(patterns(dtype)) if not math.isnan(x))
    return sorted(values, key=lambda x: (x, math.copysign(1, x)))


@pytest.mark.parametrize("dtype", NARROW, ids=str)
def test_a_range_has_every_float_in_it(dtype):
    every = numbers(dtype)
    for lo, hi in [(-math.inf, math.inf), (-1e300, 1e300), (-1.1, 3.3), (-5, -0.7), (0.3, 2)]:
        got = ufp.floats(lo, hi, dtype)
        want = [x for x in every if lo <= x <= hi]
        assert got.dtype == dtype and repr(doubles(got)) == repr(want)
        picked = [want.index(x) for x in doubles(ufp.floats(lo, hi, dtype, 4))]
        assert (picked[0], picked[-1], len(picked)) == (0, len(want) - 1, min(4, len(want)))
        assert np.ptp(np.diff(picked)) <= 2


@pytest.mark.parametrize("dtype", NARROW, ids=str)
def test_the_edges_of_a_narrow_type(dtype):
    every = numbers(dtype)
    is_power = [abs(math.frexp(x)[0]) == 0.5 for x in every]
    largest = float(ml_dtypes.finfo(dtype).max)
    want = [
        x for i, x in enumerate(every) if any(is_power[max(i - 1, 0) : i + 2]) or abs(x) >= largest
    ]
    got = ufp.edge_values(dtype)
    assert got.dtype == dtype and repr([x for x in doubles(got) if not math.isnan(x)]) == repr(want)
    nans = sum(map(math.isnan, doubles(patterns(dtype))))
    assert len(got) - len(want) == min(2, nans)


def test_wide_types_and_ends_that_they_lack():
    assert ufp.floats(-5e-324, 5e-324, float).view(np.uint64).tolist() == [2**63 + 1, 2**63, 0, 1]
    assert ufp.floats(-np.inf, np.inf, np.float64, 2).tolist() == [-np.inf, np.inf]
    assert ufp.floats(2**53 + 1, 2**53 + 3, np.float64).tolist() == [2**53 + 2]
    assert ufp.floats(-(10**400), 10**400, np.float16, 2).tolist() == [-65504, 65504]
    low, high = ufp.floats(Fraction(1, 10), 0.7, np.float32, 2).tolist()
    assert 0.1 < low < 0.1 + 2**-27 and 0.7 - 2**-24 < high < 0.7
    assert [len(ufp.edge_values(x)) for x in (np.float32, np.float64)] == [6 * 277, 6 * 2098]


@pytest.mark.parametrize(
    "call, error, cause",
    [
        (lambda: ufp.floats(2, 1, np.float32), ValueError, "no float32 from 2 up to 1"),
        (lambda: ufp.floats(0.1, 0.1, np.float32), ValueError, "no float32"),
        (lambda: ufp.floats(0, np.nan, np.float32), ValueError, "up to nan"),
        (lambda: ufp.floats(math.nan, math.nan, float), ValueError, "from nan"),
        (lambda: ufp.floats(10, -10, ml_dtypes.float4_e2m1fn), ValueError, "there are no"),
        (lambda: ufp.floats(0.0, -0.0, float), ValueError, "there are no"),
        (lambda: ufp.floats(500, 600, ml_dtypes.float8_e4m3fn), ValueError, "there are no"),
        (lambda: ufp.floats(1, 2, np.float64), ValueError, "too many"),
        (lambda: ufp.floats(1, 2, np.float32, 0), ValueError, "count must be"),
        (lambda: ufp.floats(1, 2, np.int32), TypeError, "not int32"),
        (lambda: ufp.sweep(abs, abs, np.float64), ValueError, "too many float64"),
        (lambda: ufp.sweep(abs, abs, np.float64, lo=0), ValueError, "too many"),
        (lambda: ufp.sweep(lambda x: x[0], abs, np.float16), ValueError, "a result for each"),
        (lambda: ufp.sweep(abs, lambda x: x[1:], np.float16), ValueError, "unequal shapes"),
        (lambda: ufp.sweep(abs, abs, np.float16, inputs=[1.0]), TypeError, "must be float16"),
        (lambda: ufp.sweep(abs, abs, float, inputs=[]), ValueError, "needs an input"),
        (lambda: ufp.sweep(abs, abs, float, count=2, inputs=[1.0]), ValueError, "takes the place"),
        (lambda: bool(ufp.sweep(abs, abs, np.float16)), TypeError, "neither true nor false"),
    ],
)
def test_refusals(call, error, cause):
    with pytest.raises(error, match=cause):
        call()


@pytest.mark.parametrize("dtype", NARROW, ids=str)
def test_a_sweep_tries_every_pattern(dtype):
    seen = []
    swept = ufp.sweep(lambda x: seen.append(x) or x, lambda x: seen.append(x) or x, dtype)
    assert [x.dtype for x in seen] == [dtype, np.float64] and swept.report.is_within(0)
    assert sorted(seen[0].view(f"u{dtype.itemsize}")) == list(range(len(patterns(dtype))))


def faulty(x):
    """Overwrites its argument, as some kernels do."""
    x[x == 1.5] += 7 * 2.0**-23
    x[x == 2] += 3 * 2.0**-22
    x[(x >= 3) & (x < 3.001)] = np.nan
    return x


def test_a_sweep_names_its_inputs_and_draws_its_binades():
    tracemalloc.start()
    swept = ufp.sweep(faulty, lambda x: x, np.float32, 1, 4)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**23 and swept.report.count == 2**24 + 1
    assert (swept.worst_input, swept.first_mismatch_input, swept.report.max) == (1.5, 3, 7)
    assert (swept.worst_input.dtype, swept.report.worst_index) == (np.float32, 2**22)
    assert str(swept).startswith("worst input          1.5\nfirst mismatch input 3.0\nelements")

    given = ufp.sweep(faulty, lambda x: x, np.float32, inputs=np.float32([1, 4, 3, 2, 1.5]))
    for figure in swept.plot(), given.plot():
        figure.savefig(io.BytesIO(), dpi=20)
        binades, worst = figure.axes[0].lines
        assert binades.get_xydata().tolist() == [[0, 7], [1, 3], [2, 0]]
        assert worst.get_xydata().tolist() == [[0, 7]]
        assert [line[0, 0] for line in figure.axes[0].collections[0].get_segments()] == [1]
        pyplot.close(figure)


def test_a_sweep_of_nothing_but_nan_is_weak():
    with pytest.warns(ufp.WeakTestWarning, match="every reference is NaN"):
        ufp.sweep(np.log, np.log, np.float32, -2, -1, 100)
    with warnings.catch_warnings(action="error"):
        ufp.sweep(np.log, np.log, np.float32, -2, 0, 10**5)
        ufp.sweep(lambda x: np.exp(1j * x), lambda x: np.exp(1j * x), np.float32, 0, 1, 9)


def test_a_sweep_has_a_reports_settings():
    def flush(x):
        return np.where(abs(x) < 2**-14, np.float16(0), x)

    def passes(**options):
        return ufp.sweep(flush, lambda x: x, np.float16, **options).report.is_within(1)

    assert not passes() and not passes(allow_flush=True, signed_zeros=True)
    assert passes(allow_flush=True) and passes(floor=2**-14) and passes(ulps_of="e4m3")


@needs_torch
def test_a_dtype_of_pytorch_gives_tensors():
    swept = ufp.sweep(torch.sqrt, torch.sqrt, torch.bfloat16, lo=0)
    assert swept.report.count == 0x7F81 and 0.49 < swept.report.max <= 0.5


@pytest.mark.skipif(os.name != "posix", reason="it needs a pseudo-terminal")
def test_a_long_sweep_shows_progress_on_a_terminal_and_heeds_ctrl_c():
    import pty

    script = "import signal, ufp; signal.signal(2, signal.default_int_handler)\n"
    script += "ufp.sweep(abs, abs, float, count=2**47)"
    ours, theirs = pty.openpty()
    with subprocess.Popen([sys.executable, "-c", script], stderr=theirs) as child:
        os.close(theirs)
        try:
            assert b"0% of 140,737,488,355,328 inputs" in os.read(ours, 1000)
            child.send_signal(signal.SIGINT)
            assert child.wait(60) == -signal.SIGINT
        finally:
            child.kill()
            os.close(ours)


def test_a_sweep_is_silent_elsewhere(capsys, monkeypatch):
    monkeypatch.setattr("ufp._progress.FIRST", 0)
    ufp.sweep(np.log, np.log, np.float16)
    assert capsys.readouterr() == ("", "")


def test_a_stored_sweep_opens():
    """The sample is of `x / x` against 1 + 2^-12, on the float16 from 0 to 4."""
    swept = pickle.loads((Path(__file__).parent / "samples" / "swept-1.pickle").read_bytes())
    assert (swept.report.max, swept.worst_input, swept.first_mismatch_input) == (0.25, 2**-24, 0)
    figure = swept.plot()
    assert figure.axes[0].lines[0].get_xydata().tolist() == [[k, 0.25] for k in range(-24, 3)]
    pyplot.close(figure)
