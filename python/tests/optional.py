"""PyTorch, or None. CI installs it, and then its absence is a failure."""

import os

import pytest

try:
    import torch
except ImportError:
    if os.environ.get("UFP_NEEDS_TORCH"):
        raise
    torch = None

needs_torch = pytest.mark.skipif(not torch, reason="it needs PyTorch: pip install torch torchao")
