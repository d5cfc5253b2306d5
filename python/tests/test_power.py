"""On real kernels, a baseline and a bound of 2 pass the sound variants and catch the bugs."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from optional import needs_torch

pytestmark = needs_torch

ROOT = Path(__file__).parent.parent
#: PyTorch and its libraries then round alike on every x86 CPU.
REPRODUCIBLE = {
    "ATEN_CPU_CAPABILITY": "default",
    "MKL_CBWR": "COMPATIBLE",
    "ONEDNN_MAX_CPU_ISA": "SSE41",
    "OMP_NUM_THREADS": "1",
}
SCRIPT = """
import json, power
results = {title: [power.trials(kernel, dtype) for dtype in power.DTYPES]
           for title, kernel in power.KERNELS.items()}
print(json.dumps([results, power.table(results)]))
"""


@pytest.fixture(scope="module")
def suite():
    command, environment = [sys.executable, "-c", SCRIPT], os.environ | REPRODUCIBLE
    output = subprocess.check_output(command, cwd=ROOT / "examples", env=environment)
    return json.loads(output)


def rows(lines):
    """Each as the kernel, the variant and its three errors."""
    title = None
    for line in lines:
        first, variant, *errors, _ = (cell.strip() for cell in line.split("|")[1:-1])
        title = first or title
        yield title, variant, [float(re.sub("[*,]", "", error)) for error in errors]


def manual():
    text = (ROOT.parent / "docs" / "accuracy.md").read_text(encoding="utf-8")
    return list(rows(text[text.index("| kernel | variant |") :].split("\n\n")[0].split("\n")[2:]))


def test_the_manual_lists_every_variant(suite):
    assert [row[:2] for row in manual()] == [row[:2] for row in rows(suite[1][2:])]


def test_no_sound_variant_fails_and_each_differs_from_the_baseline(suite):
    sound = [(title, name[7:]) for title, name, _ in manual() if name.startswith("sound: ")]
    assert len(sound) >= 10
    for title, name in sound:
        for by_name in suite[0][title]:
            errors, passes, _, is_the_baseline = zip(*by_name[name], strict=True)
            assert all(passes) and not all(is_the_baseline), (title, name, errors)


def test_the_bugs_that_the_manual_shows_as_clearly_caught_fail_for_every_seed(suite):
    caught = 0
    for title, name, errors in manual():
        for error, by_name in zip(errors, suite[0][title], strict=True):
            if error >= 4:
                assert not any(passes for _, passes, *_ in by_name[name]), (title, name)
                caught += 1
    assert caught >= 40


def test_the_example_in_the_readme_passes_and_rejects_zeros():
    text = (ROOT.parent / "README.md").read_text(encoding="utf-8")
    [example] = re.findall(r"```python\n(import torch.*?)```", text, re.DOTALL)
    exec(example, {})
    with pytest.raises(AssertionError, match="not within 2 ulps"):
        exec(example.replace("(got, ", "(0 * got, "), {})
