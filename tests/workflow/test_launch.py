import pytest

from gridmaint import GridmaintError
from gridmaint.workflow.launch import check_config_files

GOOD = "studies: {mine: {case: ieee14}}"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "mine.yaml"),
        (b"studies:\n\tmine: 1", "line 2: is indented with a tab"),
        (GOOD.encode("utf-16"), "saved as UTF-8"),
        (b"studies: {mine: {schedule: {barred: 2020-02-30}}}", "real dates"),
    ],
)
def test_a_config_file_that_snakemake_would_crash_on_gets_a_message(tmp_path, content, message):
    (tmp_path / "good.yaml").write_text(GOOD)
    good, bad = str(tmp_path / "good.yaml"), tmp_path / "mine.yaml"
    if content:
        bad.write_bytes(content)
    check_config_files(["a target", "--configfile", good, "--cores", "2", "another target"])
    for arguments in (["--configfiles", good, str(bad)], [f"--configfile={bad}"]):
        with pytest.raises(GridmaintError, match=message):
            check_config_files(arguments)


def test_a_home_that_cannot_be_written_needs_no_setting(empty):
    (empty.folder / "home").write_text("a file, in which not even root can make a folder")
    empty.environment = {name: value for name, value in empty.environment.items() if "XDG" not in name}
    empty.environment["HOME"] = str(empty.folder / "home")
    assert "mine: preparing the case" in empty.snakemake("--dry-run")
