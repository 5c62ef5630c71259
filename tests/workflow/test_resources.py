import time

import pytest

from gridmaint.cascade.store import Chunk, write_chunk
from gridmaint.store.layout import Layout
from gridmaint.workflow.resources import MEASURED_MARGIN, START_UP_MINUTES, chunk_minutes


@pytest.mark.parametrize("seconds", [0.1, 900])
def test_a_chunks_time_limit_follows_the_pace_of_the_first(tmp_path, monkeypatch, seconds):
    layout = Layout(tmp_path, ("key",), "study", "report", chunk_size=500_000, job_draws=1_000_000)
    ((start, stop),) = layout.chunk_bounds(1)
    with monkeypatch.context() as patch:
        patch.setattr(time, "process_time", iter([0, seconds]).__next__)
        write_chunk(Chunk(layout.chunk("cascades", "key", start, stop), "key", start, stop), [])
    asked = chunk_minutes(layout, "cascades", "key", draws=32 * stop)
    assert asked == pytest.approx(START_UP_MINUTES + MEASURED_MARGIN * 32 * seconds / 60)
