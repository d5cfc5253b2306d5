"""The samples are what users have stored. Never rewrite one; add one for each new version."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import ufp

SAMPLES = Path(__file__).parent / "samples"


def sample(name):
    return (SAMPLES / f"{name}.pickle").read_bytes()


def test_version_1_of_an_accumulator():
    total = pickle.loads(sample("accumulator-1"))
    assert total.value() == -1e100
    assert total.add(1e100).value() == 0.1
    assert total.add(-0.1).value(mode="toward-positive") == 5e-324


def test_version_1_of_a_report():
    report = pickle.loads(sample("report-1"))
    assert (report.shape, report.exact_matches, report.mean) == ((2, 3), 1, 1.0)
    assert report.worst == ufp.Element(5, (1, 2), 1.0, 1.3125, 0.0, 2.5)
    assert report.first_mismatch.coordinates == (0, 2)
    assert report.nan_mismatches == report.infinity_mismatches == report.zero_sign_mismatches == 1
    assert report.histogram == [(0, 0, 1), (0.4375, 0.5, 1), (2, 2.5, 1)]
    # Only equal settings merge.
    report.merge(ufp.compare(1.0, 1.0, floor=2**-20, ulps_of="e4m3", signed_zeros=True))


def test_version_2_of_a_report():
    report = pickle.loads(sample("report-2"))
    assert (report.shape, report.exact_matches, report.max) == ((2,), 1, 0.25)
    assert "scale" in str(report)
    report.merge(ufp.compare(1.0, 1.0, ulps_of="e4m3fnuz", allow_flush=True))


def test_version_1_of_a_quantized_array():
    q = pickle.loads(sample("quantized-1"))
    assert (q.format, q.axis, q.tensor_scale) == ("nvfp4", 0, 0.5)
    assert q.dequantize().tolist() == [[12.0], [-1.0], [3.0]]


def test_a_round_trip():
    report = ufp.compare(np.float16([[1, 2], [3, 4]]), [[1.1, 2], [np.nan, 4.5]])
    assert str(pickle.loads(pickle.dumps(report))) == str(report)
    assert pickle.loads(pickle.dumps(ufp.Accumulator([1e99, 1.0]))).add(-1e99).value() == 1


@pytest.mark.parametrize(("name", "tag"), [("accumulator-1", b"ufp.sum"), ("report-1", b"ufp.rep")])
def test_damaged_and_newer_pickles_are_refused(name, tag):
    stored = bytearray(sample(name))
    start = stored.index(tag)
    end = start + int.from_bytes(stored[start - 4 : start], "little") - 8
    stored[start + 8] = 3
    with pytest.raises(ValueError, match="damaged"):
        pickle.loads(stored)

    checksum = 0xCBF29CE484222325
    for byte in stored[start:end]:
        checksum = (checksum ^ byte) * 0x100000001B3 % 2**64
    stored[end : end + 8] = checksum.to_bytes(8, "little")
    with pytest.raises(ValueError, match="version 3, which needs a newer release"):
        pickle.loads(stored)
