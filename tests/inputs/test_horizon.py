import numpy as np
import pytest

from gridmaint.base.errors import GridmaintError
from gridmaint.inputs.ageing import AgeingRates
from gridmaint.inputs.read import read_inputs
from gridmaint.settings.config import parse_study
from tests.reference_horizon import horizon_study


def read(folder=None, register=None, **changes):
    if register is not None:
        (folder / "register.csv").write_text(register)
        changes |= {"assets": str(folder / "register.csv")}
    return read_inputs(parse_study(horizon_study(**changes)))


def texts(inputs, code):
    return " ".join(notice.text for notice in inputs.catalogue.notices if notice.code == code)


def test_only_the_part_of_a_rate_that_age_explains_changes():
    # With a shape of 2 and a scale of 10, the hazard is the age over 50.
    rates = AgeingRates(np.arange(4), np.array([0.5, 0.1, 0.3, 0.0]), np.array([10, 10, np.nan, 0]), 2, 10)
    assert rates.in_year(0).tolist() == [0.5, 0.1, 0.3, 0.0]
    assert rates.in_year(5) == pytest.approx([0.3 + 0.3, 0.15, 0.3, 0.1])
    assert rates.at(np.zeros(4)) == pytest.approx([0.3, 0, 0.3, 0])


def test_factors_wear_off_and_a_new_age_stays(tmp_path):
    register = (
        "branch,age_years,cost,random_factor,avoidable_share,lasts_years,new_age_years\n4,20,1,0.5,0.8,2,5"
    )
    ageing = {"ageing": {"shape": 2, "scale_years": 10}}
    catalogue = read(tmp_path, register, failure=ageing, maintenance={"candidates": [4]}).catalogue
    (outlook,), action, start = catalogue.outlooks, catalogue.candidates, np.array([1])
    avoided = [outlook.failures_avoided(year, action, start).item() for year in range(4)]
    assert avoided == pytest.approx([0, 0.44 - 0.6 * 0.12, 0.46 - 0.6 * 0.14, 0.48 - 0.16])
    assert [outlook.effects_in(year, action, start).overload_factor.item() for year in (2, 3)] == [0.5, 1]


def test_later_years_need_samples_only_where_they_differ(tmp_path):
    ageless = read(tmp_path, "branch,cost\n4,1", maintenance={"candidates": [4]})
    counts = [len(each.sources) for each in (ageless, read(), read(name="growing"))]
    assert counts == [1, 2, 5]
    assert "all 10 years" in texts(ageless, "effects_last_for_ever")
    assert len(read(name="growing", horizon={"years": 1, "work_years": 1}).sources) == 1


@pytest.mark.parametrize(
    ("register", "changes", "message"),
    [
        (None, {"year": {"value_of_lost_load": None}}, "value_of_lost_load"),
        ("branch,cost\n4,1", {"maintenance": {"budget": None}}, r"no `cost` for 3 candidates \(5, 7"),
        (None, {"failure": {"ageing": {"shape": 0.8}}}, "age of 0 has no finite rate"),
        (None, {"maintenance": {"compare": ["4:replace@11"]}}, "maintenance.compare.*from 1 to 10"),
        (
            None,
            {"horizon": None, "maintenance": {"compare": ["4:replace@2"]}},
            "needs a study with a `horizon`",
        ),
        (
            "branch,cost,maintain\n4,6,must\n5,6,must\n7,6,must\n9,6,must",
            {"maintenance": {"budget": 10}},
            "do not fit within maintenance.budget in 3 work years",
        ),
    ],
)
def test_what_a_horizon_cannot_value_is_refused(tmp_path, register, changes, message):
    with pytest.raises(GridmaintError, match=message):
        read(tmp_path, register, **changes)


def test_figures_that_would_do_nothing_are_named(tmp_path):
    assert "`failure_cost`" in texts(read(horizon=None), "no_effect")
    assert "maintenance.min_gain" in texts(read(maintenance={"min_gain": 0.01}), "no_effect")
    ageless = read(tmp_path, "branch,cost,new_age_years\n4,1,0", maintenance={"candidates": [4]})
    assert "changes no rate for 4" in texts(ageless, "new_age_without_age")
