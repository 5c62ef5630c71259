from pathlib import Path

import pytest

from gridmaint.assets import guess_columns, read_assets
from gridmaint.settings.assets import Ageing

RTS = Path(__file__).parents[3] / "shared" / "data" / "rts-gmlc"

MEANINGS = {
    "outages_per_year": "Faults per year; Failure rate; Annual trips; FailureFrequency; Forced outages/yr; "
    "Lambda; Ausfallrate; Faults per 100 units per year",
    "repair_hours": "Restoration time; Downtime (h); Hours to fix; Mean outage duration; Fault duration",
    "outage_hours": "Days out of service; Shutdown hours; Scheduled outage length",
    "cost": "Price; Maintenance cost (EUR); Capex; Estimated job cost",
    "failure_cost": "Cost of failure; Cost per fault; Consequence cost",
    "crew_hours": "Labour hours; Man-hours; Effort",
    "age_years": "Asset age; Years in service",
    "lasts_years": "Effect duration (years)",
    "rating_mw": "Summer rating; Capacity MVA",
    None: "Cost centre; Voltage; Last outage year; Transient faults per year; Years between failures; "
    "Emergency rating; Customers; Purchase price; Health index; Serial number; Year of failure",
}


@pytest.mark.parametrize("column", MEANINGS)
def test_a_header_is_guessed_by_what_it_means(save, column):
    for header in MEANINGS[column].split("; "):
        assert guess_columns(save(f"branch,{header} / 4,12")) == ({column: header} if column else {})


def test_cells_that_do_not_fit_rule_a_guess_out(save):
    assert guess_columns(save("branch,Type,Failure rate / 4,oil,high")) == {}


def test_an_unread_figure_gets_a_warning_until_it_is_mapped_or_switched_off(save, valley):
    path = save("branch,cost,Faults per year / 4,5,0.2")
    (warning,) = read_assets(path, valley, {}, Ageing()).warnings
    assert '`asset_columns: {outages_per_year: "Faults per year"}`' in warning
    for header, rate in (("Faults per year", 0.2), ("", None)):
        register = read_assets(path, valley, {"outages_per_year": header}, Ageing())
        assert (register.assets[4].outages_per_year, register.warnings) == (rate, ())


def test_the_guessed_mapping_reads_the_table(save, valley):
    path = save("Asset ID,End A,End B,Type,Work,costs,Age,Random / M1,2,12,Trafo,paint,5,40,some")
    asset = read_assets(path, valley, guess_columns(path), Ageing()).assets[6]
    assert (asset.name, asset.is_transformer, asset.age_years) == ("M1", True, 40)
    assert (asset.actions[0].name, asset.actions[0].cost) == ("paint", 5)


@pytest.mark.skipif(not RTS.exists(), reason="the RTS-GMLC files are not beside the repository")
def test_the_rts_gmlc_tables_are_guessed():
    assert guess_columns(RTS / "branch.csv") == {
        "name": "UID", "rating_mw": "Cont Rating", "outages_per_year": "Perm OutRate",
        "repair_hours": "Duration",
    }  # fmt: skip
    assert guess_columns(RTS / "invented_register.csv") == {}
