"""Tests NumPy's float32 exp, prints the report, and saves the picture to the given path."""

import sys

import numpy as np

import ufp

x = np.linspace(0, 9, 10**7, dtype=np.float32)
got, want = np.exp(x), np.exp(x.astype(np.float64))
print(ufp.compare(got, want))
ufp.plot(x, got, want).savefig(sys.argv[1] if len(sys.argv) > 1 else "errors.png")
