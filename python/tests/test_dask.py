"""What Dask declares about its chunks is checked, and never trusted."""

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import ufp

JOBS = {
    "compare": lambda a: ufp.compare(a, 1.0),
    "want": lambda a: ufp.compare(da.ones(a.shape, chunks=3), a),
    "scale": lambda a: ufp.compare(np.ones(a.shape), 1.0, scale=a),
    "errors": lambda a: ufp.ulp_error(a, 1.0),
    "assertion": lambda a: ufp.assert_max_ulps(a, np.ones(a.shape), 0),
    "sum": ufp.sum,
    "column sums": lambda a: ufp.sum(a, axis=0),
    "where": lambda a: ufp.sum(da.ones(a.shape), where=a > 0),
    "accumulator": ufp.Accumulator,
    "asarray": ufp.asarray,
}


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize(
    "change", [lambda x: x[:1], lambda x: x[:0], lambda x: x[0], lambda x: np.ones((4, 2))]
)
def test_a_chunk_of_another_shape_is_refused(job, change):
    a = da.ones((8, 2), chunks=((4, 0, 4), 2))
    with pytest.raises(ValueError, match="Dask declares"):
        JOBS[job](a.map_blocks(lambda x: change(np.ones((4, 2))), meta=a._meta))


def test_chunks_keep_their_own_types():
    def chunk(x, block_id=None):
        return np.full(x.shape, 0.1, np.float64 if block_id[0] else np.float32)

    a = da.ones((2, 2), np.float32, chunks=(1, 2)).map_blocks(chunk, dtype=np.float32)
    want = np.array([[float(np.float32(0.1))] * 2, [0.1] * 2])
    assert ufp.asarray(a).tolist() == want.tolist()
    assert ufp.compare(da.from_array(want), a).is_within(0)
    with pytest.raises(TypeError, match="a chunk of float64, but Dask declares float32"):
        ufp.sum(a, axis=0)


def test_an_empty_chunk_on_a_broadcast_axis():
    got = da.full((4, 3), 2.0, chunks=((2, 0, 2), 3))
    assert ufp.compare(got, 1.0, scale=np.full((1, 3), 2.0**52)).max == 1
    assert ufp.sum(got, where=[True, False, True]) == 16
    for chunks in (0, 1), (1, 0):
        row = da.from_array(np.full((1, 3), 2.0**52), (chunks, 3))
        assert ufp.compare(got, 1.0, scale=row).max == 1
        assert ufp.sum(got, where=da.from_array(np.ones((1, 3), bool), (chunks, 3))) == 24
        with pytest.raises(AssertionError, match="for the input 4503599627370496"):
            ufp.assert_max_ulps(got, 1.0, 0, inputs=row)


def test_frames_follow_the_rules_of_pandas():
    def lazy(**columns):
        return dd.from_pandas(pd.DataFrame(columns), npartitions=2)

    with pytest.raises(ValueError, match="another order"):
        ufp.assert_max_ulps(lazy(a=[1.0], b=[2.0]), lazy(b=[1.0], a=[2.0]), 0)
    with pytest.raises(ValueError, match="masked"):
        ufp.assert_max_ulps([np.nan], lazy(a=pd.array([None], "Float64")).a, 0)
    with pytest.raises(ValueError, match=r"got\['n'\] has an integer that float64 would round"):
        ufp.assert_max_ulps(lazy(n=[2**53 + 1], x=[0.5]), lazy(n=[2**53], x=[0.5]), 0)
    assert ufp.compare([[2.0**53, 0.5]], lazy(n=[2**53 + 1], x=[0.5])).max == 0.5
