import math
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from oracle import EIGHT_BITS, FLOATS, exact, finite, spacing

import ufp

HAS_LONG_DOUBLE = np.finfo(np.longdouble).nmant > 52


@pytest.mark.parametrize("dtype", FLOATS + EIGHT_BITS)
@given(data=st.data(), steps=st.fractions(-9, 9, max_denominator=1000))
def test_the_error_is_the_definition(dtype, data, steps):
    got = data.draw(finite(dtype))
    want = exact(got) + steps * spacing(exact(got), dtype)
    assume(abs(want) < 1e308)
    for reference in want, float(want):
        error = abs(exact(got) - Fraction(reference)) / spacing(reference, dtype)
        assert ufp.ulp_error(got, reference) == pytest.approx(float(error), rel=1e-12, abs=1e-14)


@pytest.mark.parametrize("dtype", FLOATS + EIGHT_BITS)
@given(data=st.data())
def test_the_distance_counts_steps(dtype, data):
    def rank(x):
        return int(abs(x).view(f"u{x.itemsize}")) * (-1 if x < 0 else 1)

    a, b = data.draw(finite(dtype)), data.draw(finite(dtype))
    assert int(ufp.ulp_distance(a, b)) == abs(rank(a) - rank(b))


def test_the_report_sums_up_the_errors():
    want = np.random.default_rng(2).normal(size=(300, 400))
    got = (want * (1 + 2e-7 * want)).astype(np.float32)
    errors = abs(got - want) / 2.0 ** (np.frexp(want)[1] - 24)
    report = ufp.compare(got, want)
    assert (report.count, report.max) == (errors.size, errors.max())
    assert report.mean == pytest.approx(errors.mean())
    assert report.worst_index == errors.argmax()
    assert report.worst.coordinates == np.unravel_index(errors.argmax(), errors.shape)
    assert np.median(errors) <= report.percentile(50) <= 1.25 * np.median(errors)
    for lower, upper, count in report.histogram:
        assert count == ((lower < errors) & (errors <= upper)).sum()
    merged = ufp.compare(got[:99], want[:99]) + ufp.compare(got[99:], want[99:])
    assert (merged.worst, merged.histogram) == (report.worst, report.histogram)


def test_references_keep_their_digits():
    with mpmath.workdps(50):
        references = [Fraction(1, 10), Decimal("0.1"), mpmath.mpf("0.1")]
    assert ufp.ulp_error(0.1, references) == pytest.approx([0.4] * 3)
    assert ufp.ulp_error(2.0**60, np.int64(2**60 + 64)) == 0.25
    assert ufp.ulp_error(2.0**60, [0.5, 2**60 + 64])[1] == 0.25
    assert ufp.ulp_error(0.0, Fraction(1, 2**1076)) == 0.25


@pytest.mark.skipif(not HAS_LONG_DOUBLE, reason="longdouble is float64 here")
def test_long_doubles_keep_their_digits():
    want = np.ldexp(np.longdouble(1), [0, -1074]) + np.ldexp(np.longdouble(1), [-54, -1076])
    assert ufp.ulp_error([1.0, 5e-324], want).tolist() == [0.25, 0.25]
    for huge in np.longdouble("1e400"), np.longdouble("1e4000"):
        assert ufp.compare([np.inf], huge).is_within(0)
        assert not ufp.compare([np.finfo(float).max], huge).is_within(1e9)
        assert not ufp.compare([0.0], 1 / huge).is_within(0)


@pytest.mark.parametrize(
    ("got", "want"),
    [
        (1.0, 1 + Fraction(1, 10**400)),
        (1.0, 1 - Fraction(1, 10**400)),
        (0.0, Decimal("1e-999999")),
        (0.0, mpmath.mpf("1e-999999999")),
        (np.finfo(float).max, Decimal("1e999999")),
        (np.finfo(float).max, 10**400),
        (-np.inf, mpmath.mpf("1e999999999")),
        (np.inf, 2**1024 - 2**970 - 1),
        (np.inf, Decimal("NaN")),
        (np.nan, Fraction(1)),
    ],
)
def test_a_near_miss_is_no_match(got, want):
    assert not ufp.compare(got, want).is_within(0)


def test_special_objects_match():
    want = [Decimal("NaN"), mpmath.nan, Decimal("-Inf"), mpmath.inf, 10**400, Decimal("-0")]
    got = [np.nan, np.nan, -np.inf, np.inf, np.inf, -0.0]
    assert ufp.compare(got, want, signed_zeros=True).exact_matches == 6


def test_mismatches_and_settings():
    report = ufp.compare([1.0, np.nan, np.inf, -0.0], [1, 1, 1, 0], signed_zeros=True)
    counts = report.nan_mismatches, report.infinity_mismatches, report.zero_sign_mismatches
    assert (counts, report.first_mismatch.index) == ((1, 1, 1), 1)
    assert not report.is_within(math.inf)
    assert ufp.ulp_error(1.0, 1 + 2**-9, ulps_of="bf16") == 0.25
    assert ufp.ulp_error(0.0, 0.125, floor=0.5) == 0.25


def test_a_failed_assertion_names_the_element():
    got = np.ones((3, 4), np.float32)
    got[2, 1] += 3 * 2.0**-23
    assert ufp.assert_max_ulps(got, 1.0, 3).max == 3
    with pytest.raises(AssertionError, match=r"^sin: not within 2.5 ulps: got\[2, 1\] .*3.0 ulps"):
        ufp.assert_max_ulps(got, 1.0, 2.5, message="sin")
    got[0, 3] = np.nan
    with pytest.raises(AssertionError, match=r"got\[0, 3\] is nan, want 1.0 \(a mismatch\)"):
        ufp.assert_max_ulps(got, 1.0, 3)
