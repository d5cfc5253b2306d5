"""Seeded properties over all containers, nestings and types: no value changes on its way in."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
from builders import (
    COMPLEX,
    FLOATS,
    INTEGERS,
    SEQUENCES,
    TABLES,
    VECTORS,
    any_of,
    common_to,
    container_for,
    is_plain,
    stepped,
    value,
)

import ufp

REALS = FLOATS + INTEGERS
RESULTS = REALS + COMPLEX
#: Of a result and its reference.
PAIRS = [
    *itertools.product(RESULTS, [*REALS, np.dtype(np.longdouble)]),
    *itertools.product(COMPLEX, COMPLEX),
]


def vectors(rng, dtypes, length):
    """Two that are equal, in those types."""
    pairs = [common_to(rng, *dtypes) for _ in range(length)]
    return [np.array(xs, dtype) for xs, dtype in zip(zip(*pairs, strict=True), dtypes, strict=True)]


def nest(rng, leaves):
    """A function that builds either side from its leaves, in random dicts and sequences."""
    if len(leaves) == 1 and rng.random() < 0.7:
        [(index, pair)] = leaves
        makers = [container_for(rng, vector.dtype) for vector in pair]
        return lambda side, vectors: makers[side](vectors[index][side].copy())
    split = rng.randint(1, len(leaves))
    groups = [[leaf] for leaf in leaves[: split - 1]] + [leaves[split - 1 :]]
    parts = [nest(rng, group) for group in groups]
    kinds = (
        rng.choices(SEQUENCES, k=2) if rng.random() < 0.6 else [lambda x: dict(enumerate(x))] * 2
    )
    return lambda side, vectors: kinds[side]([part(side, vectors) for part in parts])


def assert_tells_one_step(rng, build, pairs):
    """Integers alone have no ulps, so all is checked within a dict."""
    ufp.assert_max_ulps({"x": build(0, pairs)}, {"x": build(1, pairs)}, 0)
    for pair, side in itertools.product(pairs, (0, 1)):
        at = rng.randrange(len(pair[side]))
        kept, pair[side][at] = pair[side][at], stepped(pair[side][at])
        with pytest.raises(AssertionError, match="exceed the bound|differs|would round"):
            ufp.assert_max_ulps({"x": build(0, pairs)}, {"x": build(1, pairs)}, 0)
        pair[side][at] = kept


@pytest.mark.parametrize("seed", range(8))
def test_one_step_fails_for_every_pair_of_types_in_any_nest(seed):
    rng = random.Random(seed)
    for dtypes in PAIRS[seed::8]:
        # Often of one length, which invites stacking.
        lengths = rng.choice([[2], [2, 2], [2, 2], [1, 1, 1], [1, 3, 2]])
        all_dtypes = [dtypes, *rng.choices(PAIRS, k=2)]
        pairs = [vectors(rng, *leaf) for leaf in zip(all_dtypes, lengths, strict=False)]
        assert_tells_one_step(rng, nest(rng, list(enumerate(pairs))), pairs)


@pytest.mark.parametrize("container", VECTORS)
def test_one_step_fails_in_every_container_of_every_type(container):
    rng, (make, takes) = random.Random(container), VECTORS[container]
    for dtype in filter(takes, RESULTS):
        pairs = [vectors(rng, (dtype, dtype), 2)]
        assert_tells_one_step(rng, lambda side, pairs: make(pairs[0][side].copy()), pairs)


@pytest.mark.parametrize("tables", list(itertools.product(TABLES, repeat=2)), ids="-".join)
def test_one_step_fails_in_any_column(tables):
    rng, plain = random.Random("".join(tables)), list(filter(is_plain, REALS))
    for _ in range(4):
        # An integer result beside floats must be a float64 too.
        ours = rng.choices([x for x in plain if x.kind == "f" or x.itemsize < 8], k=3)
        pairs = [vectors(rng, (dtype, rng.choice(plain)), 2) for dtype in ours]
        assert_tells_one_step(
            rng, lambda side, pairs: TABLES[tables[side]]([x[side] for x in pairs]), pairs
        )


@pytest.mark.parametrize("seed", range(4))
def test_one_report_on_rows_of_two_types_has_each_error_at_its_place(seed):
    rng = random.Random(seed)
    for first, second in list(itertools.product(FLOATS + COMPLEX, FLOATS))[seed::4]:
        pairs = [vectors(rng, (dtype, rng.choice(REALS)), 3) for dtype in (first, second)]
        got, want = zip(*pairs, strict=True)
        assert ufp.compare(got, want).is_within(0)
        row, column = rng.randrange(2), rng.randrange(3)
        got[row][column] = stepped(got[row][column])
        report, errors = ufp.compare(got, want), ufp.ulp_error(got, want)
        assert report.worst.coordinates[:2] == (row, column)
        assert report.max == errors[row, column].max() == errors.sum() == 1


def assert_exact_or_refused(build, terms):
    """Only an integer that float64 would round may be refused."""
    total = sum(terms)
    if any(abs(x) > 2**53 and x != Fraction(float(x)) for x in terms):
        with pytest.raises((TypeError, ValueError), match="would round"):
            ufp.sum(build())
        return
    assert ufp.sum(build(), dtype=np.float64) == float(total)
    rest = ufp.Accumulator(build()).add([-float(x) for x in terms])
    assert rest.value(mode="toward-positive") == rest.value(mode="toward-negative") == 0


@pytest.mark.parametrize("seed", range(4))
def test_every_sum_is_exact_or_refused(seed):
    rng = random.Random(seed)
    for dtypes in list(itertools.product(REALS, repeat=2))[seed::4]:
        rows = [np.array([any_of(rng, dtype) for _ in range(2)], dtype) for dtype in dtypes]
        makers, outer = [container_for(rng, dtype) for dtype in dtypes], rng.choice(SEQUENCES)
        builds = [
            lambda rows=rows: [*rows[0], *rows[1]],
            lambda rows=rows, makers=makers, outer=outer: outer(
                [make(row) for make, row in zip(makers, rows, strict=True)]
            ),
        ]
        if all(map(is_plain, dtypes)):
            builds += [lambda rows=rows, table=table: table(rows) for table in TABLES.values()]
        for build in builds:
            assert_exact_or_refused(build, [value(x) for row in rows for x in row])
