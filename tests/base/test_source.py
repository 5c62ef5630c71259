import os
import shutil
import subprocess
import sys

import grimp
import pytest

from gridmaint.base.source import PACKAGE, source_files


def module_name(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")


@pytest.fixture(scope="module")
def imports():
    return grimp.build_graph("gridmaint", cache_dir=None)


@pytest.mark.parametrize("whole_packages", [True, False])
@pytest.mark.parametrize("module", ["cascade.plain", "inputs.read", "steps.summarise", "report.study_page"])
def test_a_hash_covers_all_that_grimp_finds_imported(imports, module, whole_packages):
    hashed = {module_name(path) for path in source_files(module, whole_packages=whole_packages)}
    assert imports.find_upstream_modules(f"gridmaint.{module}") - {"gridmaint"} <= hashed


def test_cascades_depend_on_the_readers_and_not_on_the_search_or_the_report():
    hashed = {module_name(path) for path in source_files("cascade")}
    assert {"gridmaint.grid.readers.psse", "gridmaint.dispatch.simplex"} <= hashed
    assert not {name.split(".")[1] for name in hashed} & {"risk", "plan", "steps", "report", "workflow"}


KERNEL = """
from gridmaint.base.jit.compiled import entry_point

@entry_point
def risk(scale):
    return {} * scale
"""


def test_code_that_was_loaded_before_an_edit_is_never_cached_as_the_edited_code(tmp_path):
    shutil.copytree(PACKAGE / "base", tmp_path / "gridmaint" / "base")
    (tmp_path / "gridmaint" / "__init__.py").touch()
    (tmp_path / "gridmaint" / "model.py").write_text(KERNEL.format(6.5))
    edit = f"open('gridmaint/model.py', 'w').write({KERNEL.format(13.0)!r})"

    def python(between):
        job = f"from gridmaint.model import risk; {between}; print(risk(1.0))"
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.run(
            [sys.executable, "-c", job], cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    live, later = python(edit), python("pass")
    assert later.stdout == "13.0\n"
    assert "gridmaint itself changed while it was running" in live.stderr
