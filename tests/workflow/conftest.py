import shutil

import pytest

from tests.workflow.project import Project


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    """A finished project, and what its run printed. Tests change only copies of it."""
    project = Project.create(tmp_path_factory.mktemp("first") / "a project")
    return project, project.snakemake()


@pytest.fixture
def finished(first_run, tmp_path):
    return Project(shutil.copytree(first_run[0].folder, tmp_path / "a project"))


@pytest.fixture
def empty(tmp_path):
    return Project.create(tmp_path / "a project")
