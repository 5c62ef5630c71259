import pytest

from gridmaint.inputs.read import read_inputs
from gridmaint.settings.config import parse_study
from gridmaint.steps.in_process import Maker
from gridmaint.steps.keys import layout_of


@pytest.fixture
def maker_of(tmp_path):
    """Gives what runs single jobs of a study with these settings."""

    def maker(raw):
        settings = parse_study(raw)
        return Maker(layout_of(read_inputs(settings), tmp_path / "study"), settings)

    return maker
