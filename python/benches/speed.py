"""The package against what its users have today. Contenders take turns; the best turn counts.

It needs the `test` extra. The last tables also need numkong, and torch with torchao.
"""

import contextlib
import functools
import importlib.util
import math
import timeit
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import gmpy2
import ml_dtypes
import mpmath
import numpy as np

import ufp

Job = Callable[[], object]
call = functools.partial

rng = np.random.default_rng(1)
X = rng.uniform(-1, 1, 10**6)
Y = X + rng.integers(-4, 5, X.size) * np.spacing(X)
SINGLES = X.astype(np.float32)


def heading(title: str) -> None:
    print(f"\n| {title} | µs | against | its µs | ours / its |\n|---|--:|---|--:|--:|")


def row(ours: str, our_job: Job, peer: str, peer_job: Job, calls: int = 3) -> None:
    turns = [[timeit.timeit(job, number=calls) for job in (our_job, peer_job)] for _ in range(15)]
    our_time, peer_time = np.min(turns, axis=0) / calls * 1e6
    times = [f"{float(f'{time:.3g}'):g}" for time in (our_time, peer_time)]
    print(f"| {ours} | {times[0]} | {peer} | {times[1]} | {our_time / peer_time:.3g} |")


def peers() -> None:
    heading("10^6 float64")
    row("`ulp`", call(ufp.ulp, X), "`numpy.spacing`", call(np.spacing, X))
    row("`ulp`", call(ufp.ulp, X), "a bare copy", X.copy)
    check = call(np.testing.assert_array_max_ulp, Y, X, 8)
    row("`compare`", call(ufp.compare, Y, X), "`assert_array_max_ulp`", check, 1)
    row("`sum`", call(ufp.sum, X), "`math.fsum` of a list", call(math.fsum, X.tolist()), 1)
    row("`sum`", call(ufp.sum, X), "`numpy.sum`, inexact", call(np.sum, X))
    row("`mean`", call(ufp.mean, X), "our `sum`", call(ufp.sum, X))
    row("`var`", call(ufp.var, X), "`numpy.var`, inexact", call(np.var, X))
    row("`round`", call(ufp.round, X, "f16"), "`astype(float16)`", call(X.astype, np.float16))
    for shape, axis, dtype in [
        ((2048, 2048), 0, "float32"),
        ((3, 10**6), 0, "float64"),
        ((500_000, 3), 1, "float64"),
    ]:
        a = rng.normal(size=shape).astype(dtype)
        name = f"`sum(axis={axis})` of {shape[0]} × {shape[1]} {dtype}"
        row(name, call(ufp.sum, a, axis), "`numpy.sum`", call(np.sum, a, axis), 1)


def worst_error(got: list[float], want: list[Any]) -> Any:
    return max(abs(g - w) / math.ulp(g) for g, w in zip(got, want, strict=True))


def cliffs() -> None:
    heading("unusual input")
    with np.errstate(all="ignore"):
        logs, powers = np.log(X), np.exp(np.where(X > 0, 1e3, X).astype(np.float32))
        exact_powers = np.exp(np.where(X > 0, 1e2, X))
    finite = call(ufp.compare, SINGLES, X)
    row("`compare`, half NaN", call(ufp.compare, logs.astype(np.float32), logs), "finite", finite)
    row("`compare`, half overflows", call(ufp.compare, powers, exact_powers), "finite", finite)
    for side in 1000, 1024:
        got, want = (np.resize(a, (side, side)) for a in (Y, X))
        name = f"`compare`, both transposed, {side}²"
        row(name, call(ufp.compare, got.T, want.T), "contiguous", call(ufp.compare, got, want))
    for bits in 40, 62:
        whole = rng.integers(0, 2**bits, X.size)
        got = whole.astype(np.float64)
        name = f"`compare`, {bits}-bit integer references"
        row(name, call(ufp.compare, got, whole), "floats", call(ufp.compare, got, got.copy()))
    few = np.exp(X[:10_000])
    with mpmath.workprec(200), gmpy2.context(precision=200):
        for library in gmpy2, mpmath:
            exact = [library.exp(x) for x in X[: few.size].tolist()]
            name, loop = (
                f"`compare`, 10^4 of {library.__name__}",
                call(worst_error, few.tolist(), exact),
            )
            row(name, call(ufp.compare, few, exact), "a plain loop", loop, 1)
    for narrow in X.astype(np.float16), X.astype(ml_dtypes.bfloat16):
        for name, job in ("round", call(ufp.round, format="e4m3")), ("sum", ufp.sum):
            row(f"`{name}` of {narrow.dtype}", call(job, narrow), "float32", call(job, SINGLES))
    rows = SINGLES[: X.size // 33 * 33].reshape(-1, 33)
    short, flat = (call(ufp.quantize, a, "mxfp4") for a in (rows, rows.ravel()))
    row("`quantize` in rows of 33", short, "one flat row", flat)
    for name, special in ("NaN", logs), ("∞", np.where(X > 0, np.inf, X)):
        row(f"`sum`, half {name}", call(ufp.sum, special), "`numpy.sum`", call(np.sum, special))


def conversions() -> None:
    heading("10^6, other types of argument")
    thirds, whole = np.full(X.size, 1 / 3), rng.integers(1, 2**20, X.size)
    row(
        "`want=Fraction(1, 3)`",
        call(ufp.compare, thirds, Fraction(1, 3)),
        "a float",
        call(ufp.compare, thirds, 1 / 3),
    )
    scaled = call(ufp.compare, Y, X, scale=whole.astype(np.float64))
    row("an integer `scale`", call(ufp.compare, Y, X, scale=whole), "floats", scaled)
    row("a 60-bit integer `scale`", call(ufp.compare, Y, X, scale=whole << 40), "floats", scaled)
    row(
        "`scale=4`",
        call(ufp.compare, Y, X, scale=4),
        "`scale=4.0`",
        call(ufp.compare, Y, X, scale=4.0),
    )
    narrow, same = (
        call(ufp.assert_max_ulps, {"n": whole.astype(t)}, {"n": whole}, 0) for t in "il"
    )
    row("int32 against int64 in a dict", narrow, "both int64", same)


def verdicts() -> None:
    heading("10^6 float32, `assert_max_ulps`")
    singles, whole = X.astype(np.float32), np.floor(50 * X)
    sparse = np.r_[np.zeros(X.size - 1), 1.0]

    def judge(got: np.ndarray, want: np.ndarray, **options: object) -> None:
        with contextlib.suppress(AssertionError):
            ufp.assert_max_ulps(got, want, 2, **options)

    for name, got, want, options in [
        ("it passes", singles, X, {}),
        ("only the last reference is not zero", sparse.astype(np.float32), sparse, {}),
        ("small whole numbers", whole.astype(np.float32), whole, {}),
        ("with a baseline", singles, X, {"baseline": singles}),
        ("every element fails", 2 * singles, X, {}),
    ]:
        row(name, call(judge, got, want, **options), "`compare`", call(ufp.compare, got, want))


def small() -> None:
    heading("64 float64")
    x, y = X[:64], Y[:64]
    for name, ours, peer, theirs in [
        ("`ulp` of one value", call(ufp.ulp, X[0]), "`numpy.spacing`", call(np.spacing, X[0])),
        ("`sum`", call(ufp.sum, x), "`numpy.sum`", call(np.sum, x)),
        ("`mean`", call(ufp.mean, x), "`numpy.mean`", call(np.mean, x)),
        ("`var`", call(ufp.var, x), "`numpy.var`", call(np.var, x)),
        ("`dot`", call(ufp.dot, x, y), "`numpy.dot`", call(np.dot, x, y)),
        ("`round`", call(ufp.round, x, "f16"), "`numpy.round`", call(np.round, x, 3)),
        (
            "`compare`",
            call(ufp.compare, y, x),
            "`assert_array_max_ulp`",
            call(np.testing.assert_array_max_ulp, y, x, 8),
        ),
    ]:
        row(name, ours, peer, theirs, 500)


def against_numkong() -> None:
    import numkong

    heading("10^6 float32")
    for format in "float16", "bfloat16":
        ours, theirs = call(ufp.encode, SINGLES, format), call(numkong.astype, SINGLES, format)
        row(f"`encode` to {format}", ours, "NumKong's `astype`", theirs, 10)


def against_torch() -> None:
    import torch
    from torchao.prototype.mx_formats.mx_tensor import to_mx

    torch.set_num_threads(1)
    heading("10^6 float32, one thread")
    a = SINGLES.reshape(-1, 1600)
    tensor, codes = torch.from_numpy(a), ufp.encode(a, "e4m3")
    row(
        "`encode` to E4M3",
        call(ufp.encode, a, "e4m3"),
        "PyTorch's cast",
        call(tensor.to, torch.float8_e4m3fn),
    )
    row(
        "`decode`",
        call(ufp.decode, codes, "e4m3"),
        "`numpy.full`",
        call(np.full, a.shape, 1.5, np.float32),
    )

    check = call(torch.testing.assert_close, tensor, tensor.clone())
    ours = call(ufp.assert_max_ulps, tensor, tensor.clone(), 2)
    row("`assert_max_ulps`", ours, "`torch.testing.assert_close`", check, 1)

    def packed(format: str, **options: Any) -> Job:
        return lambda: ufp.quantize(a, format, **options).packed()

    row(
        "MXFP4, packed",
        packed("mxfp4"),
        "torchao's `to_mx`",
        call(to_mx, tensor, torch.float4_e2m1fn_x2, 32),
        1,
    )
    row("MXFP4, packed", packed("mxfp4"), "a bare copy", a.copy)
    row(
        "NVFP4, packed, given a tensor scale",
        packed("nvfp4", tensor_scale=0.01),
        "a bare copy",
        a.copy,
    )


if __name__ == "__main__":
    peers()
    cliffs()
    conversions()
    verdicts()
    small()
    if importlib.util.find_spec("numkong"):
        against_numkong()
    else:
        print("\nNot run: the table against NumKong.")
    if importlib.util.find_spec("torchao"):
        against_torch()
    else:
        print("\nNot run: the table against PyTorch and torchao.")
