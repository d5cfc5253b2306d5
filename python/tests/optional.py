"""PyTorch, or None. CI installs it, and then its absence is a failure."""

import importlib
import os

import pytest

try:
    import torch
except ImportError:
    if os.environ.get("UFP_NEEDS_TORCH"):
        raise
    torch = None

needs_torch = pytest.mark.skipif(not torch, reason="it needs PyTorch: pip install torch torchao")


def library(name):
    """Skips the test if it is missing, but not in CI."""
    return (importlib.import_module if os.environ.get("UFP_NEEDS_TORCH") else pytest.importorskip)(
        name
    )
