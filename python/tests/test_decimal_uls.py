"""The formula of docs/uls-problem.md, on Python's `decimal`."""

import decimal
import random
from decimal import Decimal

import pytest

MODES = ["ROUND_HALF_EVEN", "ROUND_HALF_UP", "ROUND_DOWN", "ROUND_CEILING", "ROUND_FLOOR"]


def stored(m, e):
    return Decimal(f"{m}E{e}")


def quantum(x):
    return stored(1, x.as_tuple().exponent)


def check(p, emin, emax, mode, pairs):
    fl = decimal.Context(p, mode, emin + p - 1, emax + p - 1, clamp=1, traps=[decimal.Inexact])
    u, b = stored(10 ** (p - 1), 1 - p), stored(10 ** (p - 1), 0)
    for m, e in pairs:
        f = stored(m, e)
        if f.copy_abs() <= stored(1, emax):
            uls = quantum(fl.divide(f, u))
        else:
            uls = fl.multiply(quantum(fl.divide(f, b)), b)
        assert uls == stored(1, e + len(str(m)) - len(str(m).rstrip("0"))), f


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("p", [1, 2, 3])
def test_every_number_of_the_tightest_ranges(p, mode):
    for emin, emax in (-p, p), (1 - 2 * p, 1):
        pairs = ((m, e) for m in range(1 - 10**p, 10**p) if m for e in range(emin, emax + 1))
        check(p, emin, emax, mode, pairs)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(("p", "emin", "emax"), [(7, -101, 90), (16, -398, 369), (34, -6176, 6111)])
def test_the_standard_formats(p, emin, emax, mode):
    rng = random.Random(p)

    def pair():
        zeros = rng.randrange(p)
        e = rng.choice([emin, emax - rng.randrange(p + 1), rng.randint(emin, emax)])
        return rng.randrange(1, 10 ** (p - zeros)) * 10**zeros, e

    check(p, emin, emax, mode, [pair() for _ in range(2000)])
