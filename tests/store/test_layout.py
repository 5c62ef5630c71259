from itertools import pairwise
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from gridmaint.store.layout import Layout, chunk_bounds


@settings(derandomize=True, deadline=None)
@given(st.integers(1, 10**7), st.integers(1, 10**7), st.integers(10_000, 10**8), st.integers(5000, 10**7))
def test_chunks_tile_the_draws_and_stay_put_as_the_sample_grows(samples, more, chunk_size, job_draws):
    bounds = list(chunk_bounds(samples, chunk_size, job_draws))
    assert bounds[0][0] == 0
    assert bounds[-1][0] < samples <= bounds[-1][1]
    assert all(first[1] == second[0] for first, second in pairwise(bounds))
    assert all(0 < stop - start <= chunk_size for start, stop in bounds)
    assert list(chunk_bounds(samples + more, chunk_size, job_draws))[: len(bounds)] == bounds


def test_slow_draws_are_cut_into_jobs_that_keep_32_cores_busy():
    sizes = [stop - start for start, stop in chunk_bounds(1_000_000, 500_000, job_draws=3000)]
    assert max(sizes) <= 1_000_000 / 64
    assert min(sizes) > 3000 / 2
    assert len(sizes) < 200


def test_dear_draws_start_with_a_small_chunk():
    assert list(chunk_bounds(1500, 500_000, 20_000, first_draws=1000)) == [(0, 976), (976, 1953)]


def test_a_years_resimulation_draws_no_more_than_it_can_use():
    layout = Layout(Path(), ("key",), "study", "report", 500_000, 4800, 1991, 8000, most_resimulated=5000)
    assert layout.chunk_bounds(5000) == [(0, 3906), (3906, 7812)]
    assert layout.chunk_bounds(4000, "resimulation") == [(0, 3906), (3906, 5000)]
    assert layout.chunk_bounds(9000, "resimulation") == layout.chunk_bounds(5000, "resimulation")
