"""A line on the terminal that follows long work."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

#: In seconds. Work that ends before the first never shows.
FIRST, INTERVAL = 1.0, 0.2


@contextlib.contextmanager
def progress(total: int) -> Iterator[Callable[[int], None]]:
    """Gives a function to call with the number of inputs that are done. The line is wiped after."""
    stream, start = sys.stderr, time.monotonic()
    is_terminal = stream is not None and stream.isatty()
    due, width = start + FIRST, 0

    def show(done: int) -> None:
        nonlocal due, width
        if is_terminal and (now := time.monotonic()) >= due:
            left = (now - start) * (total - done) / done
            line = f"{done / total:.0%} of {total:,} inputs, about {left:,.0f} s left"
            due, width = now + INTERVAL, max(width, len(line))
            print(f"\r{line:{width}}", end="", file=stream, flush=True)

    try:
        yield show
    finally:
        if width:
            print(f"\r{'':{width}}\r", end="", file=stream, flush=True)
