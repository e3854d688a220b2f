import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from fsrlib._blas import serial_blas


def threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["internal_api"] == "openblas"}


def test_the_limit_lasts_until_the_last_user_leaves_and_spares_large_systems():
    with threadpool_limits(2, user_api="blas"):
        if (before := threads()) != {2}:
            pytest.skip("needs a threaded OpenBLAS")
        first, second = serial_blas(10), serial_blas(10)
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert 1 in threads()
        second.__exit__(None, None, None)
        with serial_blas(5000):
            assert threads() == before
