import re
import time

import pytest

from gridmaint.base.source import PACKAGE
from gridmaint.cascade.store import Chunk, write_chunk
from gridmaint.store.layout import Layout
from gridmaint.workflow.resources import MEASURED_MARGIN, START_UP_MINUTES, chunk_minutes
from tests.workflow.project import ROOT


@pytest.mark.parametrize("seconds", [0.1, 900])
def test_a_chunks_time_limit_follows_the_pace_of_the_first(tmp_path, monkeypatch, seconds):
    layout = Layout(tmp_path, ("key",), "study", "report", chunk_size=500_000, job_draws=1_000_000)
    ((start, stop),) = layout.chunk_bounds(1)
    with monkeypatch.context() as patch:
        patch.setattr(time, "process_time", iter([0, seconds]).__next__)
        write_chunk(Chunk(layout.chunk("cascades", "key", start, stop), "key", start, stop), [])
    asked = chunk_minutes(layout, "cascades", "key", draws=32 * stop)
    assert asked == pytest.approx(START_UP_MINUTES + MEASURED_MARGIN * 32 * seconds / 60)


def test_every_cluster_job_that_loads_matrices_asks_for_memory_by_the_draws():
    rules = "".join(path.read_text() for path in (ROOT / "workflow" / "rules").iterdir())
    blocks = {block.partition(":")[0]: block for block in re.split(r"^rule ", rules, flags=re.MULTILINE)}
    steps = [path.stem for path in (PACKAGE / "steps").glob("*.py") if "read_matrices(" in path.read_text()]
    assert "schedule" in steps
    assert [step for step in steps if "**SAMPLING" in blocks.get(step, "")] == []
