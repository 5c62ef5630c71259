from types import SimpleNamespace

import pytest

from gridmaint.settings.study import Config
from gridmaint.workflow.pipeline import Pipeline
from gridmaint.workflow.reproduction import Reproduction
from gridmaint.workflow.reproduction_result import reproduction_inputs
from gridmaint.workflow.resolved import Resolved


def test_the_page_is_refused_where_the_papers_studies_are_missing(capsys):
    config = Config.model_validate({"studies": {"ieee57": {"case": "ieee57"}}})
    with pytest.raises(SystemExit):
        reproduction_inputs(Reproduction(Pipeline(Resolved(config), SimpleNamespace(slot=None))))
    assert "they need a study named ieee300" in capsys.readouterr().err
