import doctest
import importlib.metadata
import inspect
import math
import runpy
from pathlib import Path

import numpy as np
import pytest

import ufp

ROOT = Path(__file__).parent.parent
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.mark.parametrize("name", ["__init__", *sorted(set(ufp.__all__) - {"Element"})])
def test_the_docstring_has_an_example_that_runs(name):
    text = (ufp if name == "__init__" else getattr(ufp, name)).__doc__
    test = doctest.DocTestParser().get_doctest(text, {"ufp": ufp, "np": np}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=FLAGS).run(test)
    assert attempted and not failed


def test_the_readme():
    failed, attempted = doctest.testfile(str(ROOT / "README.md"), False, optionflags=FLAGS)
    assert attempted and not failed


def test_a_cluster_agrees_with_one_process():
    example = runpy.run_path(str(ROOT / "examples" / "cluster.py"))
    with example["local_cluster"]():
        got, want = example["kernel_and_reference"]((1200, 500), rows_per_chunk=100)
        got[700, 3] = np.nan
        report, total = example["compare"](got, want), example["total"](want)
        got, want = got.compute(), want.compute()
    alone = ufp.compare(got, want)
    assert (report.count, report.nan_mismatches) == (600_000, 1)
    assert (report.worst, report.histogram) == (alone.worst, alone.histogram)
    assert report.first_mismatch.coordinates == (700, 3)
    assert total.value() == math.fsum(want.flat)


def test_a_matrix_product_scores_a_few_units_and_a_lost_term_fails():
    example = runpy.run_path(str(ROOT / "examples" / "matmul.py"))
    plain, scaled, broken = example["reports"]()
    assert scaled.is_within(8) and plain.max > 1000 and broken.max > 1000


def test_each_block_format_has_its_error():
    errors = runpy.run_path(str(ROOT / "examples" / "weights.py"))["relative_errors"]()
    assert len(errors) == 4 and all(0.05 < error < 0.2 for error in errors.values())


def test_the_version_and_short_signatures():
    assert ufp.__version__ == importlib.metadata.version("pyufp")
    functions = [getattr(ufp, name) for name in ufp.__all__]
    for function in filter(inspect.isfunction, functions):
        signature = inspect.signature(function)
        assert len(str(signature)) < 400 and signature.return_annotation != "Any"
