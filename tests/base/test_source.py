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
