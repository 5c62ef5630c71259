import json
import subprocess
import sys

import pytest

from gridmaint.base.errors import GridmaintError
from gridmaint.settings.config import parse_config, parse_study, read_config_file

CLEAN = """\
results_dir: résultats
studies:
  mine:
    case: ieee57
    failure:
      line: {random: 0.001}
    maintenance:
      candidates: [8, 10.0]
"""
MEANT = {
    "results_dir": "résultats",
    "studies": {
        "mine": {
            "case": "ieee57",
            "failure": {"line": {"random": 0.001}},
            "maintenance": {"candidates": [8, 10]},
        }
    },
}


@pytest.fixture
def load(tmp_path):
    def load(content, name="mine.yaml"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return parse_config(read_config_file(path), name)

    return load


SAME = {
    "clean": CLEAN,
    "notepad": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "powershell": CLEAN.encode("utf-16"),
    "windows-1252": CLEAN.encode("cp1252"),
    "foreign comment": "# настройки\n".encode("cp1251") + CLEAN.encode("cp1252"),
    "exponent": CLEAN.replace("0.001", "1e-3"),
    "percent": CLEAN.replace("0.001", "0.1%"),
    "leading zeros are not octal": CLEAN.replace("[8, 10]", "[08, 010]"),
    "tabs that do not indent": CLEAN.replace("case: ieee57", "case:\tieee57\t# built in\n\t\n\t# note"),
    "pasted from a web page": CLEAN.replace("  ", "\xa0 "),
    "json with tabs and a comment": "// note\n" + json.dumps(MEANT, indent="\t"),
    "compact json": json.dumps(MEANT, separators=(",", ":")),
}


@pytest.mark.parametrize("form", SAME)
def test_a_config_means_the_same_however_it_was_saved(load, form):
    assert load(SAME[form]) == parse_config(MEANT)


@pytest.mark.parametrize("name", ["no", "010", "2024.10", "1e3", "2024-05-01", "57", "1_0"])
def test_a_name_keeps_its_spelling(load, name):
    config = load(f"results_dir: {name}\nrun: [{name}]\nstudies:\n  {name}: {{case: ieee14}}\n")
    assert (config.results_dir, config.run, list(config.studies)) == (name, (name,), [name])


def test_a_study_may_override_what_it_merges_in(load):
    config = load("studies:\n  a: &a {case: ieee14, shortlist: 3}\n  b: {<<: *a, shortlist: 5}\n")
    assert (config.studies["b"].case, config.studies["b"].shortlist) == ("ieee14", 5)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("studies:\n\tmine: {}\n", "line 2: is indented with a tab"),
        (CLEAN + "    case: ieee14\n", "line 9: `case` is already set on line 4"),
        ('{\n"run": [],\n"run": []}', "line 3: `run` is already set on line 2"),
        ('{\n"a": "b"\n"c": 2}', "line 3: a comma or a closing bracket"),
        ("# note\n- case: ieee57\n", "line 2: a config is a set of `name: value`"),
        ("a: 1\n  b: 2\n", "line 2: has a colon"),
        ("a: 1\nb:2\nc: 3\n", "line 2: should be `name: value`"),
        ("a:\n    b: 1\n  c: 2\n", "line 3: does not line up"),
        ("a: 'b\nc: 1\n", "line 1: opens a quote"),
        ("a: 1\n---\nb: 2\n", "line 2: starts a second document"),
        ('a: 1\ncase: "C:\\grids\\mine.m"\n', "line 2: a backslash"),
        ('case: "data\\new.m"\n', "line 1: a backslash"),
        ("case: “ieee57”\n", "line 1: .* curly quotes"),
        ("budget: 250.000\n", "line 1: 250.000 could mean 250 or 250000"),
        ("a: !!python/name:math.pi\n", "line 1: is not valid YAML"),
        ("# a\nresults_dir: итоги\n".encode("cp1251"), "line 2: .* Save it as UTF-8"),
        ("# nothing yet\n", "holds no settings"),
        pytest.param("#" * 2_000_000, "limit is 1 MB", id="huge"),
    ],
)
def test_a_fault_in_the_file_is_named_by_line(load, content, message):
    with pytest.raises(GridmaintError, match=f"mine.yaml.*{message}"):
        load(content)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("treshold_mw: 5", r"treshold_mw is not a setting. Did you mean threshold_mw\?"),
        ("budget: 5", r"budget is not .* did you mean studies.mine.maintenance.budget\?"),
        (
            "failure: {random: 0.1}",
            "failure.random .* studies.mine.failure.line.random or .*transformer.random",
        ),
        ("results_dir: out", "results_dir .* results_dir, at the top level"),
        ("sampling.seed: 2", "sampling.seed is not a setting. Write each part"),
        ("sampling: {colour: 2}", "sampling.colour .* The settings here are seed, method"),
        ("maintenance: {budget: 1,000}", "maintenance.000 .* A comma inside"),
        ("maintenance: {budget:5}", "maintenance.budget:5 .* a colon and a space"),
        ("failure: {line: {random: 2}}", "failure.line.random is 2, but should be at most 1"),
        ("credibility: {confidence: 95}", r"credibility.confidence is 95, .* write 0.95\)"),
        ("algorithm: Greedy", r"algorithm is 'Greedy', .* greedy\? Choose from exact, greedy, shortlist"),
        ("threshold_mw: 200 MW", "threshold_mw is '200 MW', but should be a plain number"),
        ("threshold_mw: 1:30", "threshold_mw is '1:30'"),
        ("threshold_mw: ", "threshold_mw is empty, .* remove the line"),
        ("shortlist: 2.5", "shortlist is 2.5, but should be a whole number"),
        ("ratings: file", "ratings is 'file', but should hold .* rule, margin"),
        ("asset_columns: {Cost: Price}", r"asset_columns.Cost is not one of our .* Did you mean cost\?"),
        (
            "maintenance: {candidates: cables}",
            "maintenance.candidates is 'cables', but should be transformers",
        ),
        ("credibility: {max_samples: 10}", r"credibility: initial_samples \(5000\) is above"),
        ("shortlist: 0, algorithm: best", "algorithm is 'best'.* Then check studies.mine.shortlist"),
    ],
)
def test_a_bad_setting_gives_one_line_with_its_name_and_the_fix(load, settings, message):
    with pytest.raises(GridmaintError, match=f"^mine.yaml: studies.mine.{message}") as caught:
        load(f"studies:\n  mine: {{case: ieee57, {settings}}}\n")
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("raw", "message"),
    [
        ({"format_version": 2, "novelty": 1}, "format_version is 2.* Upgrade"),
        ({"case": "ieee57"}, r"did you mean studies.NAME.case\?"),
        ({"mine": {"case": "ieee57"}}, "indent it below `studies:`"),
        ({"study": {"mine": {"case": "ieee57"}}}, r"Did you mean studies\?"),
        ({"studies": {"case": "ieee57"}}, "studies.case is 'ieee57', but .* needs a name"),
        ({"studies": [{"case": "ieee57"}]}, "studies is .* no dashes"),
        ({"studies": {"mine": None}}, "studies.mine: needs either `case`"),
        ({"run": "x", "studies": {"mine": {"case": "a"}}}, "run: there is no study 'x'"),
        ({}, "studies is missing"),
        ({"studies": {}}, "studies: is empty"),
    ],
)
def test_a_misshapen_config_is_explained(raw, message):
    with pytest.raises(GridmaintError, match=message):
        parse_config(raw)


def test_a_lone_study_is_explained_by_its_own_names():
    assert parse_study({"case": "ieee14", "threshold_mw": "1e2"}).threshold_mw == 100
    with pytest.raises(GridmaintError, match=r"did you mean sampling.seed\?"):
        parse_study({"case": "ieee14", "seed": 3})


def test_what_runs_at_each_snakefile_parse_imports_nothing_heavy():
    code = "import sys, gridmaint.settings.config, gridmaint.assets; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert not {"pandas", "pyarrow", "openpyxl", "numba"} & set(loaded.stdout.split())
