import pytest

from tests.reproduction.studies import run_experiments


@pytest.fixture(scope="session")
def ieee57(tmp_path_factory):
    return run_experiments(tmp_path_factory.mktemp("results"), "ieee57")


@pytest.fixture(scope="session")
def ieee300(tmp_path_factory):
    return run_experiments(tmp_path_factory.mktemp("results"), "ieee300", algorithm="greedy")
