"""Which bugs a baseline and a bound of 2 catch, beside `torch.testing.assert_close`.

It prints the table in docs/accuracy.md.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import torch
from kernels import KERNELS, Kernel

import ufp

BOUND = 2
DTYPES = torch.bfloat16, torch.float16, torch.float32
SEEDS = range(5)


class Trial(NamedTuple):
    error: float
    passes: bool
    is_close: bool
    is_the_baseline: bool


def trials(kernel: Kernel, dtype: torch.dtype) -> dict[str, list[Trial]]:
    """For each variant, one for each seed."""
    found = defaultdict(list)
    for seed in SEEDS:
        generator = torch.Generator().manual_seed(seed)
        inputs = [torch.randn(shape, generator=generator).to(dtype) for shape in kernel.shapes]
        want, baseline = kernel.baseline(*(x.double() for x in inputs)), kernel.baseline(*inputs)
        for name, variant in (kernel.sound | kernel.broken).items():
            got = variant(*inputs)
            trial = Trial(
                ufp.compare(got, want, baseline=baseline).max,
                holds(partial(ufp.assert_max_ulps, got, want, BOUND, baseline=baseline)),
                holds(partial(torch.testing.assert_close, got, want.to(dtype))),
                torch.equal(got, baseline),
            )
            found[name].append(trial)
    return found


def holds(assertion: Callable[[], object]) -> bool:
    try:
        assertion()
    except AssertionError:
        return False
    return True


def cells(trials: list[Trial], is_sound: bool) -> tuple[str, str]:
    """The error that is closest to a wrong verdict, and `assert_close`'s. Wrong ones are bold."""

    def marked(text: str, passes: list[bool]) -> str:
        return text if set(passes) == {is_sound} else f"**{text}**"

    errors, passes, are_close, _ = map(list, zip(*trials, strict=True))
    error = max(errors) if is_sound else min(errors)
    verdict = "pass" if all(are_close) else "varies" if any(are_close) else "fail"
    return marked(f"{error:.1f}" if error < 10 else f"{error:,.0f}", passes), marked(
        verdict, are_close
    )


def table(results: dict[str, list[dict[str, list[Trial]]]]) -> list[str]:
    """From the trials of each kernel in each type."""
    lines = ["| kernel | variant | bfloat16 | float16 | float32 | `assert_close` |"]
    lines.append("|---|---|--:|--:|--:|---|")
    for title, kernel in KERNELS.items():
        for i, name in enumerate(kernel.sound | kernel.broken):
            is_sound = name in kernel.sound
            ours, theirs = zip(
                *(cells(found[name], is_sound) for found in results[title]), strict=True
            )
            label = f"sound: {name}" if is_sound else name
            lines.append(f"| {' | '.join(['' if i else title, label, *ours, ', '.join(theirs)])} |")
    return lines


if __name__ == "__main__":
    found = {
        title: [trials(kernel, dtype) for dtype in DTYPES] for title, kernel in KERNELS.items()
    }
    print(*table(found), sep="\n")
