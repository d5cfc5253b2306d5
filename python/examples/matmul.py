"""Testing a matrix product: its rounding errors go with |A|·|B|, and not with the result."""

import numpy as np

import ufp


def reports() -> tuple[ufp.Report, ufp.Report, ufp.Report]:
    a, b = np.random.default_rng(1).standard_normal((2, 1024, 1024), np.float32)
    a, b = a[:256], b[:, :256]
    want = a.astype(np.float64) @ b.astype(np.float64)
    scale = abs(a) @ abs(b)

    sound, without_last_term = a @ b, a[:, :-1] @ b[:-1]
    return (
        ufp.compare(sound, want),
        ufp.compare(sound, want, scale=scale),
        ufp.compare(without_last_term, want, scale=scale),
    )


if __name__ == "__main__":
    plain, scaled, broken = reports()
    print(f"NumPy's float32 product, in ulps of the result: {plain.max:9.1f}")
    print(f"the same, in ulps of |A|·|B|:                   {scaled.max:9.1f}")
    print(f"without one term of 1024, in those:             {broken.max:9.1f}")
