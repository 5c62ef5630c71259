import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests run side by side; before NumPy loads

import pytest

from gridmaint.workflow.memory import keep_freed_memory
from tests.oracle import ExactRisk
from tests.reference import reference_model

keep_freed_memory()  # as in a job


@pytest.fixture(scope="session")
def exact_risk():
    """The exact risk of the six-bus grid, as a function of the plan."""
    return ExactRisk(reference_model("six_bus"))
