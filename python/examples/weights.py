"""The error that the 4-bit block formats put into a weight matrix."""

import numpy as np

import ufp


def relative_errors() -> dict[str, float]:
    # Student's t has the heavy tails of trained weights.
    weights = 0.02 * np.random.default_rng(1).standard_t(5, (1024, 1024))
    rounded = {
        "MXFP4, floor": ufp.round(weights, "mxfp4", scale_rule="floor"),
        "MXFP4, fit": ufp.round(weights, "mxfp4", scale_rule="fit"),
        "MXFP4, even": ufp.round(weights, "mxfp4", scale_rule="even"),
        "NVFP4": ufp.round(weights, "nvfp4"),
    }
    return {name: float(ufp.norm(x - weights) / ufp.norm(weights)) for name, x in rounded.items()}


if __name__ == "__main__":
    for name, error in relative_errors().items():
        print(f"{name:14}{error:.2%} of the Frobenius norm")
