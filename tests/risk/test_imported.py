import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from examples.other_simulator import simulate
from gridmaint.base.errors import GridmaintError
from gridmaint.cascade.imported import rows as external_file
from gridmaint.files.reader import delimited
from gridmaint.risk.imported import read_cascade_table
from gridmaint.risk.matrices import risk_after
from gridmaint.settings.config import parse_config, read_config_file

TABLE = """\
draw,loss_mw,stage,component,failed,probability,probability_maintained
1,120,1,7,1,0.2,0.1
1,120,1,41,0,0.5,0.25
1,120,2,41,0,0.6,0.2
2,0,,,,,
3,40,1,7,0,0.2,0.1
3,40,1,41,1,0.5,0.25
3,40,2,7,0,0.4,0
4,10,1,7,1,0.2,0
4,10,1,41,1,0.5,0.25
5,0,1,7,0,0.2,0.1
"""
HEADER, *LINES = TABLE.splitlines()
# By hand: each blackout's loss times Q/P, for component 7 and then for 41.
CHOICE = [[120 * 0.1 / 0.2, 40 * (0.9 / 0.8) / 0.6], [120 * (0.75 / 0.5) * (0.8 / 0.4), 40 * 0.25 / 0.5]]
HOLDOUT = [[0], [10 * 0.25 / 0.5]]


@pytest.fixture
def read(tmp_path):
    def read(content, draws=None):
        if isinstance(content, pd.DataFrame):
            content.to_parquet(tmp_path / "cascades.parquet")
            return read_cascade_table(tmp_path / "cascades.parquet", draws)
        (tmp_path / "cascades.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_cascade_table(tmp_path / "cascades.csv", draws)

    return read


def frame():
    return pd.DataFrame(
        [[float(cell or "nan") for cell in line.split(",")] for line in LINES], columns=HEADER.split(",")
    )


def edited(change):
    return "\n".join([HEADER, *(",".join(change(*line.split(","))) for line in LINES)])


SAME = {
    "csv": TABLE,
    "any order": "\n".join([HEADER, *LINES[::-1]]),
    "short rows and gaps": "Run 12\n" + TABLE.replace("2,0,,,,,", "\n2,0\n# half way"),
    "wrapped header": TABLE.replace("probability_maintained", '"Probability\nmaintained"'),
    "european": TABLE.replace(",", ";").replace(".", ",").encode("utf-16"),
    "totals and footer": TABLE + "Total,520,,,4,,\nSource: run 12\n",
    "percentages": TABLE.replace("0.25", "25%"),
    "from R": TABLE.replace(",,,,,", ",NA,NA,NA,NA,NA"),
    "from pandas": frame().assign(format_version=1, note="x").to_csv(),
    "stages from 0": edited(lambda d, y, stage, *rest: (d, y, stage and str(int(stage) - 1), *rest)),
    "parquet": frame(),
    "typed parquet": frame().astype({"stage": "Int8", "component": "category", "failed": "boolean"}),
}


@pytest.mark.parametrize("form", SAME)
def test_a_small_table_gives_the_ratios_worked_by_hand(read, form):
    table = read(SAME[form])
    assert (table.draws, table.component_number, table.component_name) == (5, (7, 41), ("7", "41"))
    for stream, samples, replicates, expected in (
        ("choice", 3, [0, 1], CHOICE),
        ("holdout", 2, [1], HOLDOUT),
    ):
        matrices = table.matrices(stream, [7, 41], 0)
        assert (table.samples(stream), matrices.samples) == (samples, samples)
        assert matrices.replicate.tolist() == replicates
        np.testing.assert_allclose([matrices.reweighted_loss_mw([column]) for column in (0, 1)], expected)


def test_columns_follow_the_request_and_rows_the_threshold(read):
    table = read(TABLE)
    matrices = table.matrices("choice", [41, 7], threshold_mw=120)
    np.testing.assert_allclose([matrices.reweighted_loss_mw([column]) for column in (0, 1)], [[360], [60]])
    assert table.matrices("choice", [], 0).columns == 0
    with pytest.raises(GridmaintError, match="no component 8"):
        table.matrices("choice", [8], 0)


def test_names_are_numbered_in_sorted_order(read):
    named = frame().replace({"component": {7: "West, old", 41: "Süd"}}).assign(format_version=1)
    table = read(named.to_csv(index=False))
    assert (table.component_number, table.component_name) == ((1, 2), ("Süd", "West, old"))
    np.testing.assert_allclose(table.matrices("choice", [2], 0).reweighted_loss_mw([0]), CHOICE[0])


def test_draws_that_are_left_out_count_once_their_number_is_given(read):
    table = read(TABLE.replace("2,0,,,,,\n", ""), draws=8)
    assert risk_after(table.matrices("choice", [], 0), []).mean == (120 + 40) / 4


def test_a_table_without_blackouts_has_no_risk(read):
    table = read("\n".join([HEADER, *(f"{draw},0,,,,," for draw in range(1, 5))]))
    assert risk_after(table.matrices("holdout", table.component_number, 0), []).mean == 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2,0,,,,,\n", "", "lists 4 of the draws 1 to 5.*cascade_draws"),
        ("2,0,,,,,", "0,0,,,,,", "row 5: draw is 0"),
        ("2,0,,,,,", "2,-1,,,,,", "row 5: loss_mw is -1"),
        ("2,0,,,,,", "\n2,,,,,,", "row 6: loss_mw is empty"),
        ("2,0,,,,,", "2,5,,,,,", "row 5: stage is empty"),
        ("1,120,2", "1,130,2", "row 4: draw 1 has loss_mw 130 here and 120 in row 3"),
        ("1,120,2,41,0", "1,120,2,,0", "row 4: component is empty"),
        ("1,120,2,41,0", "1,120,2,41,", "row 4: failed is empty"),
        ("1,120,2,41,0", "1,120,2,41,2", "row 4: failed is '2'"),
        ("0.6,0.2", "60,20", "row 4: probability is 60"),
        ("0.6,0.2", "0.6,", "row 4: probability_maintained is empty"),
        ("0.6,0.2", "high,0.2", "row 4: probability 'high' is not a plain number"),
        ("0.6,0.2", "0,0.2", "row 4: .* would let the component fail .* biased"),
        ("0.6,0.2", "1,1", "row 4: the component survived at probability 1"),
        ("7,1,0.2,0.1", "7,1,1,0.5", "row 2: .* would let the component survive .* biased"),
        ("7,1,0.2,0.1", "7,1,0,0", "row 2: the component failed at probability 0"),
        ("5,0,1,7,0,0.2", "5,0,1,7,0,0", "row 11: .* biased"),
        ("2,0,,,,,", "2,0,,,,,\n" + LINES[1], "row 6: repeats row 3"),
        (
            "2,0,,,,,",
            "2,0,,,,,\n1,120,2,7,0,0,0",
            "row 6: component 7 of draw 1 has already failed, in row 2",
        ),
        (LINES[2] + "\n", "", "row 2: .* Add the quiet stage"),
        (LINES[1] + "\n", "", "row 3: component 41 of draw 1 has no row for stage 1"),
        ("1,120,2", "1,120,3", "row 4: component 41 of draw 1 has no row for stage 2"),
        ("1,120,1,7,1", "1,120,1,7,0", "row 2: component 7 of draw 1 has no row for stage 2"),
        (LINES[0] + "\n", "", "row 2: draw 1 has no row for component 7"),
        ("failed", "tripped", "has no column failed"),
        ("\n".join(LINES), "", "has no rows"),
    ],
)
def test_what_would_bias_the_risk_is_refused_by_row(read, old, new, message):
    with pytest.raises(GridmaintError, match=f"cascades.csv.*{message}"):
        read(TABLE.replace(old, new, 1))


@pytest.mark.parametrize(
    ("content", "draws", "message"),
    [
        (frame(), 4, "row 10: draw 5 is beyond `cascade_draws`"),
        (frame(), 5000, "end at number 5, and `cascade_draws` is 5,000"),
        (frame()[:3], None, "every draw is a blackout"),
        (frame()[:4], None, "holds 2 draws"),
        (frame().assign(weight=0.5), None, "has a column 'weight'"),
        (frame().assign(probability="high"), None, "row 1: probability 'high' is not a plain number"),
        (frame().assign(format_version=2).drop(columns="failed"), None, "format_version 2.*Upgrade"),
        (frame().assign(format_version=2).drop(columns="failed").to_csv(), None, "format_version 2.*Upgrade"),
        (frame().to_parquet()[:-20], None, "not a whole Parquet file"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 else "",
)
def test_a_table_that_cannot_be_a_fair_sample_is_refused(read, content, draws, message):
    with pytest.raises(GridmaintError, match=message):
        read(content, draws)


def test_swapped_probabilities_get_a_warning_or_a_hint(read):
    fair = TABLE.replace(",0\n", ",0.1\n")
    swapped = "probability_maintained,probability"
    assert not read(fair).warnings
    (warning,) = read(fair.replace("probability,probability_maintained", swapped)).warnings
    assert "for most components (7 and 41)" in warning and "swapped" in warning
    (warning,) = read(fair.replace("0.5,0.25", "0.25,0.5")).warnings
    assert "for some components (41)" in warning
    (warning,) = read(edited(lambda *cells: (*cells[:-1], cells[-2]))).warnings
    assert "maintenance can change nothing" in warning
    with pytest.raises(GridmaintError, match=r"row 9: .* swapped\?"):
        read(TABLE.replace("probability,probability_maintained", swapped))


def test_a_name_is_one_however_its_accents_are_stored(read):
    text = TABLE.replace(",7,", ",Su\u0308d,", 1).replace(",7,", ",Süd,")
    assert read(text).component_name == ("41", "Süd")


def test_a_large_csv_may_take_any_form_and_is_still_refused_by_row(read, monkeypatch):
    monkeypatch.setattr(delimited, "LARGE_BYTES", 0)
    for content in SAME.values():
        np.testing.assert_allclose(
            read(content).matrices("choice", [7], 0).reweighted_loss_mw([0]), CHOICE[0]
        )
    with pytest.raises(GridmaintError, match="row 4: probability 'high'"):
        read(TABLE.replace("0.6", "high"))


def test_the_limit_on_rows_is_kept(read, monkeypatch):
    monkeypatch.setattr(external_file, "LIMITS", external_file.LIMITS._replace(rows=9))
    with pytest.raises(GridmaintError, match="more than the limit of 9 rows"):
        read(frame())


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    path = tmp_path_factory.mktemp("town") / "cascades.csv"
    simulate.write_table(path, draws=60_000, seed=1)
    return read_cascade_table(path, None)


@pytest.mark.parametrize("stream", ["choice", "holdout"])
@pytest.mark.parametrize("threshold_mw", [0, 150])
def test_the_example_agrees_with_its_exact_answer(town, stream, threshold_mw):
    matrices = town.matrices(stream, town.component_number, threshold_mw)
    for plan in itertools.chain(*(itertools.combinations(range(5), size) for size in range(3))):
        exact_mw = simulate.exact_risk_mw(frozenset(town.component_name[k] for k in plan), threshold_mw)
        estimate = risk_after(matrices, plan)
        assert abs(estimate.mean - exact_mw) < 4 * estimate.stderr < exact_mw / 2


def test_the_example_config_is_valid():
    config = parse_config(read_config_file(Path(simulate.__file__).with_name("config.yaml")))
    assert config.studies["town"].cascades in simulate.__doc__
