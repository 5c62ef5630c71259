import errno
import os
import shutil

import pytest

from gridmaint import GridmaintError
from tests.steps.runs import run
from tests.studies import chunk_dates, figures

QUICK = {"credibility": {"error": 0.5}}


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    return run(tmp_path_factory.mktemp("first"), **QUICK).folder


@pytest.fixture
def folder(first, tmp_path):
    return shutil.copytree(first, tmp_path / "study")


def test_a_full_disk_at_any_write_names_the_file_and_loses_nothing(folder, monkeypatch):
    before, dates, failed = figures(folder), chunk_dates(folder), []
    table = (folder / "plan.csv").read_bytes()

    def fsync(descriptor):
        """Fails once for each file, so that each run gets one write further."""
        (scratch,) = (
            each for each in folder.rglob(".*.partial") if os.path.samestat(each.stat(), os.fstat(descriptor))
        )
        if (
            path := scratch.with_name(scratch.name.rsplit(".", 2)[0][1:])
        ) not in failed and path.suffix != ".stamp":
            failed.append(path)
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    while True:
        try:
            run(folder, **QUICK, sampling={"seed": 2})
            break
        except GridmaintError as error:
            assert str(error).startswith(f"{failed[-1]}: could not be written: the disk is full. Free some")
        assert (figures(folder), (folder / "plan.csv").read_bytes()) == (before, table)
        assert dates.items() <= chunk_dates(folder).items()
        assert not list(folder.rglob("*.partial"))
    assert failed[-2:] == [folder / "summary.json", folder / "plan.csv"]
    assert figures(folder)["risk_before"] != before["risk_before"]


def test_what_other_settings_left_is_cleared_and_the_users_files_are_not(folder):
    left = ["windows.csv", "report.html", "figures/ranking.svg", "windows/0123456789ab-4.npz"]
    theirs = ["notes.txt", "figures/mine.svg", "cascades/mine.parquet", "windows/mine.npz"]
    for name in left + theirs:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).touch()
    run(folder, **QUICK, threshold_mw=10)
    assert [name for name in left + theirs if (folder / name).exists()] == theirs
    assert len(list((folder / "work").iterdir())) == 1


@pytest.mark.parametrize("pattern", ["plan.csv", "summary.json", "holdout/*", "model/catalogue-*"])
def test_a_deleted_file_comes_back(folder, first, pattern):
    (path,) = folder.glob(pattern)
    path.unlink()
    run(folder, **QUICK)
    assert path.exists()
    assert figures(folder) == figures(first)
