import json
import os
import subprocess
import sys

import pytest

from gridmaint import run_study
from tests.dated_year import quick
from tests.reference_year import year_study
from tests.studies import figures, six_bus

FEW = {"credibility": {"initial_samples": 300, "max_samples": 300}, "sampling": {"chunk_size": 300}}
JOB = """
import json, sys
sys.modules["numba"] = sys.modules["llvmlite"] = None  # as if a new release had broken them
import gridmaint
gridmaint.run_study(json.loads(sys.argv[1]), sys.argv[2], report=False)
"""


@pytest.mark.parametrize(
    "study",
    [six_bus(**FEW), quick(year_study("frequent"), **FEW, maintenance={"default_outage_hours": None})],
    ids=["point", "year"],
)
def test_plain_python_gives_the_compiled_kernels_answer(study, tmp_path):
    command = [
        sys.executable,
        "-W",
        "error::RuntimeWarning",
        "-c",
        JOB,
        json.dumps(study),
        tmp_path / "plain",
    ]
    subprocess.run(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, check=True)
    run_study(study, tmp_path / "compiled", report=False)
    plain, compiled = figures(tmp_path / "plain"), figures(tmp_path / "compiled")
    assert plain["plan"] == compiled["plan"]
    assert compiled["risk_before"]["mean"] > 0
    for risk in ("risk_before", "risk_after"):
        assert plain[risk] == pytest.approx(compiled[risk], rel=1e-9)
        assert plain["holdout"][risk] == pytest.approx(compiled["holdout"][risk], rel=1e-9)
