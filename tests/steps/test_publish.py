import errno
import os
import shutil
from pathlib import Path

import pytest

from gridmaint import GridmaintError, run_study
from gridmaint.settings.config import read_config_file
from gridmaint.steps import summarise
from gridmaint.store.lock import locked
from tests.dated_year import run_dated
from tests.reference import DATA
from tests.steps.runs import run
from tests.studies import chunk_dates, figures, six_bus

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
    assert {*failed[-2:]} == {folder / "summary.json", folder / "plan.csv"}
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


def results(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*.*")}


@pytest.mark.parametrize("name", ["plan.csv", "summary.json", "windows.csv"])
def test_a_result_that_is_held_open_leaves_the_earlier_study_whole(folder, monkeypatch, name):
    """windows.csv stands for a result that the new study would delete."""
    (folder / "windows.csv").write_text("earlier")
    before = results(folder)

    def unless_held(change):
        def changed(*paths, **options):
            if folder / name in map(Path, paths):
                raise PermissionError(errno.EACCES, "Permission denied")
            change(*paths, **options)

        return changed

    with monkeypatch.context() as patch:
        for change in ("replace", "rename", "unlink"):
            patch.setattr(os, change, unless_held(getattr(os, change)))
        with pytest.raises(GridmaintError, match=f"{name}: could not be written.*open in a spreadsheet"):
            run(folder, **QUICK, threshold_mw=10)
    assert results(folder) == before
    run(folder, **QUICK, threshold_mw=10)
    assert results(folder)["plan.csv"] != before["plan.csv"]


def test_no_summary_stands_beside_the_files_of_another_study_even_for_a_moment(folder, monkeypatch):
    before, seen, replace = results(folder), [], os.replace
    monkeypatch.setattr(os, "replace", lambda *paths: (replace(*paths), seen.append(results(folder))))
    run(folder, **QUICK, threshold_mw=10)
    assert [each for each in seen if "summary.json" in each and each not in (before, results(folder))] == []


def test_a_table_of_another_study_is_not_called_up_to_date(folder):
    table = (folder / "plan.csv").read_bytes()
    (folder / "plan.csv").write_text("branch\n6\n")
    run(folder, **QUICK)
    assert (folder / "plan.csv").read_bytes() == table


def test_any_draft_is_published_and_goes_with_its_study(folder, monkeypatch):
    def with_a_table(layout, settings, usual=summarise.run):
        usual(layout, settings)
        (layout.draft / "unheard of.csv").write_text("new")

    with monkeypatch.context() as patch:
        patch.setattr(summarise, "run", with_a_table)
        run(folder, **QUICK, threshold_mw=10)
    assert (folder / "unheard of.csv").read_text() == "new"
    shutil.rmtree(folder / "work")
    run(folder, **QUICK)
    assert not (folder / "unheard of.csv").exists()


def test_a_summary_alone_keeps_its_own_report_whole_and_deletes_anothers(folder):
    run_study(six_bus(**QUICK), folder)
    whole = results(folder).keys()
    shutil.rmtree(folder / "work")
    run(folder, **QUICK)
    assert results(folder).keys() == whole >= {"report.html", "report.xlsx"}
    run(folder, **QUICK, threshold_mw=10)
    assert results(folder).keys() == {"summary.json", "plan.csv"}


def test_a_years_deleted_files_come_back_with_their_drafts(tmp_path):
    folder = run_dated(tmp_path).folder
    tables = {path: path.read_bytes() for path in folder.rglob("*.csv")}
    for pattern in ("**/windows.csv", "**/schedule.csv", "work/*/results/*.csv", "windows/*-4.npz"):
        deleted = list(folder.glob(pattern))
        for path in deleted:
            path.unlink()
        run_dated(tmp_path)
        assert deleted
        assert all(path.exists() for path in deleted)
        assert {path: path.read_bytes() for path in tables} == tables


def test_a_folder_in_use_is_refused_by_name_and_left_alone(folder):
    dates = chunk_dates(folder)
    with locked(folder), pytest.raises(GridmaintError, match="another run of the study study"):
        run(folder, **QUICK, sampling={"seed": 2})
    assert chunk_dates(folder) == dates


def test_a_rerun_in_a_folder_of_format_2_is_a_fresh_run_and_keeps_nothing_of_the_old(tmp_path, monkeypatch):
    monkeypatch.chdir(DATA / "format_2")
    settings = read_config_file(Path("config.yaml"))["studies"]["year"]
    stored, fresh = shutil.copytree("year", tmp_path / "stored" / "year"), tmp_path / "fresh" / "year"
    old = {path.read_bytes() for path in stored.glob("*/*")}

    def listing(folder):
        run_study(settings, folder, report=False)
        return sorted(path.relative_to(folder) for path in folder.rglob("*"))

    assert listing(stored) == listing(fresh)
    assert figures(stored) == figures(fresh)
    assert all((stored / path.name).read_bytes() == path.read_bytes() for path in fresh.glob("*.csv"))
    assert not old & {path.read_bytes() for path in stored.glob("*/*.parquet")}
