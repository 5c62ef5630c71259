import pytest

from tests.oracle import ExactRisk
from tests.reference import reference_model


@pytest.fixture(scope="session")
def exact_risk():
    """The exact risk of the six-bus grid, as a function of the plan."""
    return ExactRisk(reference_model("six_bus"))
