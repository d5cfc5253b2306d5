"""The default floating-point environment, whatever the thread's own is.

PyTorch, or any library that was built with fast-math, can make a thread flush subnormals. NumPy's
casts and Python's floats then lose them too, so the switch is around a whole call.
"""

import functools
import struct
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from . import _native

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

#: The least positive float64. A literal would be 0 if it were compiled in a thread that flushes.
ETA: float = struct.unpack("d", struct.pack("Q", 1))[0]


def in_default_environment(
    function: Callable[_Arguments, _Result],
) -> Callable[_Arguments, _Result]:
    """For each public function, and each task that a worker runs."""

    @functools.wraps(function)
    def wrapper(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        __tracebackhide__ = True
        if _is_default():
            return function(*arguments, **options)
        return _native.in_default_environment(functools.partial(function, *arguments, **options))

    return wrapper


def _is_default(tiny: float = 1e-30) -> bool:
    """Whether subnormals stay, and sums round to nearest."""
    return ETA + ETA > 0 and 1.0 + tiny == 1.0 - tiny
