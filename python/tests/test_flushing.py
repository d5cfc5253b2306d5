"""A thread that flushes subnormals gets the same results, and stays as it was."""

import contextlib
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import dask
import dask.array as da
import ml_dtypes
import numpy as np
import pytest
from optional import needs_torch, torch

import ufp

pytestmark = needs_torch

SINGLES = np.float32([1e-40, -3e-42, 1e-45, 2e-38, 0] * 220)
DOUBLES = np.float64([1e-310, -3e-320, 5e-324, 1e-300, 0] * 220)
HALVES = np.arange(1100, dtype=np.uint16).view(ml_dtypes.bfloat16)
SINGLE, ETA = SINGLES[0], float(DOUBLES[2])


def is_flushing():
    return ETA + ETA == 0


@contextlib.contextmanager
def flushing():
    assert torch.set_flush_denormal(True) and is_flushing()
    try:
        yield
        assert is_flushing()
    finally:
        torch.set_flush_denormal(False)


def failure(*arguments, **options):
    with pytest.raises(AssertionError) as caught:
        ufp.assert_max_ulps(*arguments, **options)
    return str(caught.value)


def figures(report):
    both = report + pickle.loads(pickle.dumps(report))
    return [both, str(both), repr(both), both.mean, both.percentile(50), both.histogram]


def blocks(a, format):
    q = ufp.quantize(a, format)
    again = ufp.Quantized(format, q.codes, q.scales, q.tensor_scale)
    packed = ufp.Quantized.from_packed(format, q.packed(), q.scales, q.tensor_scale)
    return [q, again.dequantize(), packed.dequantize(np.float64), ufp.round(a, format)]


def drawn(a):
    from matplotlib import pyplot

    figure = ufp.plot(np.arange(a.size), a, 0.0)
    pyplot.close(figure)
    return figure.axes[0].lines[0].get_ydata()


#: By the public names that they cover.
JOBS = {
    "ufp ulp uls": lambda a: [ufp.ufp(a), ufp.ulp(a), ufp.uls(a[::2])],
    "asarray": lambda a: ufp.asarray([a[0], 1.0]),
    "ulp_error": lambda a: [ufp.ulp_error(a, x) for x in (a[::-1], Fraction(1, 3 << 1030))],
    "ulp_distance": lambda a: ufp.ulp_distance(a, a[::-1]),
    "compare Report Element": lambda a: figures(ufp.compare(a, a[::-1], scale=a, floor=ETA)),
    "assert_max_ulps": lambda a: failure({"a": a, "n": 0}, {"a": 0, "n": SINGLE}, 0, inputs=a),
    "plot": drawn,
    "floats edge_values": lambda a: [ufp.floats(-ETA, a[2], a.dtype, 9), ufp.edge_values(a.dtype)],
    "sweep Swept": lambda a: str(ufp.sweep(np.flip, lambda x: x / 2, a.dtype, 0, a[3], 99)),
    "sum mean": lambda a: [ufp.sum(a), ufp.mean(a), ufp.sum(a.reshape(-1, 20), 0), ufp.sum(a[1])],
    "var std norm": lambda a: [f(a[:9]) for f in (ufp.var, ufp.std, ufp.norm)],
    "dot": lambda a: ufp.dot(a, np.ones_like(a)),
    "Accumulator": lambda a: [x := ufp.Accumulator(a), x.value(a.dtype), float(x), repr(x)],
    "round": lambda a: ufp.round(a, "bf16", mode="toward-positive"),
    "encode decode": lambda a: ufp.decode(ufp.encode(a, "bf16", mode="toward-positive"), "bf16"),
    "quantize Quantized": lambda a: [blocks(a, "mxfp4"), blocks(a, "nvfp4")],
}


def test_the_jobs_cover_every_public_name():
    names = {name for name in ufp.__all__ if not name.endswith("Warning")}
    assert set(" ".join(JOBS).split()) == names


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("a", [SINGLES, DOUBLES, HALVES], ids=lambda a: a.dtype.name)
def test_results_are_the_same(job, a):
    want = JOBS[job](a)
    with flushing():
        got = JOBS[job](a)
    assert pickle.dumps(got) == pickle.dumps(want)


def test_the_right_values():
    with flushing():
        text, total = failure(SINGLE, 0.0, 0), ufp.sum(SINGLES[:1])
        error = ufp.ulp_error(1e-300, 1.000000000001e-300)
        is_match = ufp.compare(1.0, 1 + Fraction(1, 10**400)).is_within(0)
    assert "71362.0 ulps" in text and (total, error, is_match) == (SINGLE, 6032, False)


def test_workers_that_flush():
    def job():
        a = da.from_array(SINGLES.reshape(-1, 20), (10, 20))
        sums = [ufp.sum(a), ufp.sum(a, 0), ufp.std(a, 1), ufp.Accumulator(a)]
        return pickle.dumps([*sums, ufp.compare(a, 0.0), ufp.asarray(a), failure(a, 0, 0)])

    with ThreadPoolExecutor(1, initializer=torch.set_flush_denormal, initargs=(True,)) as pool:
        with dask.config.set(scheduler="threads", pool=pool):
            got = job()
        assert pool.submit(is_flushing).result()
    assert got == job()


def test_a_sparse_tensor_where_pytorchs_own_threads_flush():
    script = """
import numpy as np, torch, ufp
values = torch.from_numpy(np.full(2**19, 2.0**-140, np.float32))
torch.set_num_threads(2)
torch.set_flush_denormal(True)
torch.ones(10**6).add(1).sum()
sparse = torch.sparse_coo_tensor(torch.arange(2**19)[None], values, (2**19,))
assert ufp.sum(sparse) == 2.0**-121
"""
    subprocess.run([sys.executable, "-W", "ignore", "-c", script], check=True)


def test_an_import_in_a_thread_that_flushes():
    script = """
import numpy as np, torch
want = np.ldexp(np.longdouble(5), -1076)
torch.set_flush_denormal(True)
import ufp
assert ufp.ulp_error(0.0, want) == (1.25 if want.itemsize > 8 else 1)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
