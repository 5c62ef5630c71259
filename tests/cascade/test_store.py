from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

from gridmaint.base.errors import GridmaintError
from gridmaint.cascade import store
from gridmaint.cascade.paths import FAULT, OVERLOAD, join_paths, stress_of_failures
from gridmaint.cascade.plain import sample_plain
from gridmaint.cascade.simulator import Simulator
from gridmaint.cascade.store import Chunk, read_chunks, write_chunk
from tests.reference import DATA, reference_model


@pytest.fixture(scope="module")
def paths():
    (batch,) = sample_plain(Simulator(reference_model("six_bus")), 1, 0, 5000)
    return batch


@pytest.fixture
def chunk(tmp_path, paths):
    chunk = Chunk(tmp_path / "chunk.parquet", "key", 0, 5000)
    write_chunk(chunk, [paths])
    return chunk


def test_a_chunk_reads_back_whole_here_and_in_pandas(chunk, paths):
    np.testing.assert_equal(next(read_chunks([chunk], 5000)), paths)
    table = pd.read_parquet(chunk.path.parent)
    np.testing.assert_equal(np.concatenate(table.failed_branch), paths.failed_branch)
    assert list(table.loss_mw) == [shed_mw[-1] for shed_mw in table.stage_shed_mw]
    assert pq.read_metadata(chunk.path).metadata[b"format_version"] == b"3"


def test_long_cascades_are_read_in_fewer_rows_at_a_time(chunk, paths, monkeypatch):
    monkeypatch.setattr(store, "STORED_BYTES_PER_BATCH", chunk.path.stat().st_size // 4)
    batches = list(read_chunks([chunk], 5000))
    assert len(batches) in (4, 5)
    np.testing.assert_equal(join_paths(batches), paths)


def test_only_the_draws_asked_for_are_read(chunk, paths):
    assert list(next(read_chunks([chunk], 1234)).replicate) == [
        draw for draw in paths.replicate if draw < 1234
    ]


def test_a_chunk_with_no_cascades_is_valid(chunk, paths):
    write_chunk(chunk, [paths.select(np.arange(0))])
    assert sum(len(batch.replicate) for batch in read_chunks([chunk], 5000)) == 0


def test_no_damaged_byte_gives_other_cascades(chunk, paths):
    clean, refusals = chunk.path.read_bytes(), 0
    for place in range(0, len(clean), 7):
        chunk.path.write_bytes(clean[:place] + bytes([clean[place] ^ 0x04]) + clean[place + 1 :])
        try:
            np.testing.assert_equal(list(read_chunks([chunk], 5000)), [paths])
        except GridmaintError as error:
            assert str(chunk.path) in str(error)
            refusals += 1
    assert refusals > 0


def test_a_truncated_chunk_is_named(chunk):
    chunk.path.write_bytes(chunk.path.read_bytes()[:-100])
    with pytest.raises(GridmaintError, match=r"chunk\.parquet: is damaged or cut short\. Delete"):
        list(read_chunks([chunk], 5000))


@pytest.mark.parametrize("change", [{"key": "other"}, {"start": 1}])
def test_a_chunk_of_other_settings_is_named(chunk, change):
    with pytest.raises(GridmaintError, match=r"chunk\.parquet: holds other draws"):
        list(read_chunks([replace(chunk, **change)], 5000))


def test_a_newer_format_is_refused(chunk, paths, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(store, "FORMAT_VERSION", 4)
        write_chunk(chunk, [paths])
    with pytest.raises(GridmaintError, match=r"is in format 4.*Upgrade"):
        list(read_chunks([chunk], 5000))


@pytest.mark.parametrize(
    "path", sorted(DATA.glob("format_[12]/*/holdout/*.parquet")), ids=lambda path: path.stem
)
def test_an_older_chunk_keeps_its_figures_and_gains_events_and_causes(path):
    key, start, stop = path.stem.split("-")
    paths = join_paths(list(read_chunks([Chunk(path, key, int(start), int(stop))], int(stop))))
    table = pd.read_parquet(path)
    assert (list(paths.loss_mw), list(paths.weight)) == (list(table.loss_mw), list(table.weight))
    assert not paths.is_supply.any()
    for index, stored in enumerate(table.itertuples()):
        row = paths.select(np.array([index]))
        stressed = set(zip(stored.stressed_branch, stored.stressed_stage, strict=True))
        failed = zip(stored.failed_branch, stored.failed_stage, strict=True)
        assert list(row.failed_cause) == [OVERLOAD if each in stressed else FAULT for each in failed]
        assert list(row.event_standing) == list(getattr(stored, "standing_branch", []))
        assert row.first_event[0] == (sum(stored.failed_branch[:1]) if row.snapshot[0] else 0)


def test_a_branch_that_fails_under_stress_is_said_to_overload(paths):
    is_stressed = np.isin(np.arange(len(paths.failed_branch)), stress_of_failures(paths)[0])
    assert 0 < is_stressed.mean() < 1
    np.testing.assert_equal(paths.failed_cause, np.where(is_stressed, OVERLOAD, FAULT))
