import shutil

import pytest

from gridmaint.base.source import PACKAGE
from tests.workflow.project import Project


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    """A finished project, and what its run printed. Tests change only copies of it."""
    project = Project.create(tmp_path_factory.mktemp("first") / "a project")
    return project, project.snakemake(cores=2)


@pytest.fixture
def finished(first_run, tmp_path):
    return Project(shutil.copytree(first_run[0].folder, tmp_path / "a project"))


@pytest.fixture
def empty(tmp_path):
    return Project.create(tmp_path / "a project")


@pytest.fixture
def edit_source(finished, tmp_path):
    """Makes the project run on a copy of the package, with lines added to one file."""

    def edit(file, lines="# edited\n"):
        copy = shutil.copytree(PACKAGE, tmp_path / "source" / "gridmaint")
        (copy / file).write_text((copy / file).read_text() + lines)
        finished.environment["PYTHONPATH"] = str(copy.parent)

    return edit
