"""Asset tables as offices keep them: a file for each kind of fault, and then the kind's other members."""

import re
from pathlib import Path

import pytest
import yaml

from gridmaint.assets import describe_assets, read_assets
from gridmaint.base.errors import GridmaintError
from gridmaint.settings.assets import Ageing

TABLES = Path(__file__).parents[1] / "data" / "tables"
EXPECTED = yaml.safe_load((TABLES / "expected.yaml").read_text(encoding="utf-8"))
REGISTER = "name,from_bus,to_bus,outages_per_year,cost / Mill,2,12,0.6,60000 / Town,13,3,0.8,170000 / "


@pytest.fixture
def read(save, valley):
    def read(text, grid=valley, skip_unmatched=False, **columns):
        return read_assets(save(text), grid, columns, Ageing(), skip_unmatched)

    return read


def column(register, name):
    return [row.get(name) for row in register.rows]


def says(sentences, pattern):
    return any(re.search(pattern, sentence) for sentence in sentences)


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_a_file_gives_its_expected_values(case, valley, named_valley):
    grid, ageing = named_valley if "named_buses" in case else valley, Ageing(**case.get("ageing", {}))
    arguments = (TABLES / case["file"], grid, {}, ageing, "skip_unmatched" in case)
    if "refused" in case:
        with pytest.raises(GridmaintError, match=case["refused"]):
            read_assets(*arguments)
        return
    register = read_assets(*arguments)
    for name, values in case.get("values", {}).items():
        assert column(register, name) == values
    if "ages" in case:
        assert [asset.age_years for asset in register.assets.values()] == case["ages"]
    if "note" in case:
        assert says(register.notes, case["note"])
    assert says(register.warnings, case["warning"]) if "warning" in case else not register.warnings


@pytest.mark.parametrize(
    ("text", "currency"),
    [
        ("branch,cost / 4,€ 60.000", "€"),
        ("branch,cost / 4,60.000 TL", "TL"),
        ('branch,cost / 4,"$60,000"', "$"),
        ('branch,cost / 4,"60,000 €"', "€"),
        ("branch,cost / 4,CHF 60'000", "CHF"),
        ("branch,cost / 4,R 60 000", "R"),
        ("branch;cost / 4;60.000,-", ""),
        ("branch;Cost (EUR) / 4;60.000", "EUR"),
        ("branch,cost_usd / 4,60000.000", "usd"),
        ("branch,cost / ,GBP / 4,60000", "GBP"),
        ("branch,cost,Currency / 4,60000,NOK", "NOK"),
        ("branch,cost / 4,€60000 / 5,500 EUR", "€"),
    ],
)
def test_a_cost_keeps_its_size_and_its_currency(read, text, currency):
    register = read(text)
    assert (column(register, "cost")[0], register.currency) == (60000, currency)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("branch,Cost (EUR) / 4,60.000", "could mean 60 or 60000"),
        ("branch,cost / 4,€ 60.000 / 5,€ 950.50", "could mean 60 or 60000"),
        ("branch;cost;random_factor / 4;$60,000;0,4", "could mean 60 or 60000"),
        ("branch,Cost (EUR) / 4,$5", "mixes"),
    ],
)
def test_a_cost_with_two_readings_is_refused(read, text, message):
    with pytest.raises(GridmaintError, match=message):
        read(text)


def test_a_computed_cost_may_have_three_decimals(read):
    assert column(read("branch,Cost (EUR) / 4,60.125 / 5,7.5"), "cost") == [60.125, 7.5]


@pytest.mark.parametrize(
    "row",
    [
        "TOTAL,,,,230000", ",,,1.4,230000", ",,Total,1.4,230000", "Total,2,2,1.4,230000", "Summe,,,,999",
        "Toplam,,,1.4,230000", "Average,,,0.7,115000", "Source: asset database", "Printed on Friday, 3 May",
        "* estimated,,,,", "(2 rows affected)", "---,---,---,---,---", "Exported,2024-05-03,,,",
    ],
)  # fmt: skip
def test_a_total_or_footer_is_skipped_aloud(read, row):
    register = read(REGISTER + row)
    assert column(register, "cost") == [60000, 170000]
    assert says(register.notes, "skipped the .* row 4")


def test_headings_and_subtotals_may_stand_among_the_assets(read):
    register = read("name,cost / North, / T1,10 / T2,20 / Subtotal,30 / South, / T3,5 / T4,6 / Total,41")
    assert column(register, "cost") == [10, 20, 5, 6]


@pytest.mark.parametrize("row", ["Dam,,,0.4,8000", "Total Refinery,7,99,0.1,230000", "Note 2,Dam,Farm,0.1,5"])
def test_an_asset_never_passes_for_a_footer(read, row):
    with pytest.raises(GridmaintError, match="row 4: no b"):
        read(REGISTER + row)


def test_an_asset_called_total_is_read(read):
    assert column(read(REGISTER + "Total,14,15,0.1,500"), "branch") == [6, 7, 12]


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Year of installation", "1979"), ("Commissioned", "03/05/1979"), ("Inst. year", "1979.0"),
     ("In-service", "May 1979"), ("Date of commissioning", "1979-05-03"), ("Year of Mfg", "19790503")],
)  # fmt: skip
def test_a_year_or_date_of_installation_gives_an_age(read, header, cell):
    assert read(f"branch,{header} / 4,{cell}").assets[4].age_years == 2026 - 1979


def test_what_only_looks_like_a_year_of_installation_gives_no_age(read):
    register = read("branch,cost,In service,Installation cost,Decommissioned,Year / 4,5,yes,2000,2020,2001")
    assert register.assets[4].age_years is None
    assert [says([warning], "'Year' looks like install_year") for warning in register.warnings] == [True]


def test_a_column_that_the_study_can_do_without_does_not_stop_it(save, valley):
    path = save("branch,cost,Install year,Repair hours / 4,5,n/k,tbd")
    register = read_assets(path, valley, {}, Ageing(), in_year=False)
    assert register.rows == ({"row": 2, "branch": 4, "cost": 5},)
    assert [says([warning], "not read at all, because of row 2") for warning in register.warnings] == [
        True
    ] * 2
    with pytest.raises(GridmaintError, match="row 2: Repair hours 'tbd'"):
        read_assets(path, valley, {}, Ageing(), in_year=True)
    with pytest.raises(GridmaintError, match="row 2: Install year is 'n/k'"):
        read_assets(path, valley, {"install_year": "Install year"}, Ageing(), in_year=False)


def test_an_unknown_year_leaves_the_others_their_ages(read):
    register = read("branch,Year installed / 4,1979 / 5,unknown / 6,0 / 7,1990")
    assert [asset.age_years for asset in register.assets.values()] == [47, None, None, 36]
    assert says(register.warnings, "gives no age in rows 3 and 4")


def test_a_stated_age_or_rate_wins_over_the_year(read):
    assets = read("branch,age_years,outages_per_year,install_year / 4,10,,1979 / 5,,0.2,2031").assets
    assert (assets[4].age_years, assets[5].outages_per_year, assets[5].hazard_per_year) == (10, 0.2, None)


@pytest.mark.parametrize(
    ("text", "costs", "currency", "warning"),
    [
        ("branch,cost,Commissioned / 4,5,2031", [5], "", r"row 2 \(2031\) gives no age.*as_of_year"),
        ("branch,cost,install_year / 4,5,unknown", [5], "", "not read at all, because of row 2"),
        ("branch,cost,action,Built / 4,5,a,1980 / 4,6,b,2025", [5, 6], "", "branch 4, whose rows disagree"),
        ("branch,cost,action,MTTR / 4,5,a,10 / 4,6,b,20", [5, 6], "", "branch 4, whose rows disagree"),
        ("branch,cost,action,outage_hours / 4,,,10 / 4,6,b,20", [6], "", None),
        ("branch,cost,repair_hours,Repair hours (h) / 4,5,1,2", [5], "", "so none is read"),
        ("branch,cost,Currency / 4,5,EUR / 5,6,USD", [5, 6], "", r"EUR, and another in row 3 \(USD"),
        ("branch,Cost (EUR),Currency / 4,5,USD", [5], "EUR", r"EUR, and another in row 2 \(USD"),
        ("branch,cost / 4,$1.250 / 5,$2.5", [1.25, 2.5], "$", "read as 1.25.*If it means 1250"),
        ("branch;Cost (EUR) / 4;1,500 / 5;2,5", [1.5, 2.5], "EUR", "read as 1.5.*If it means 1500"),
        ("branch,Cost (USD) / 4,1.125 / 5,3", [1.125, 3], "USD", "read as 1.125.*If it means 1125"),
    ],
)
def test_a_table_that_the_first_release_read_keeps_its_figures(save, valley, text, costs, currency, warning):
    register = read_assets(save(text), valley, {}, Ageing(), in_year=False)
    assets = register.assets.values()
    assert [action.cost for asset in assets for action in asset.actions] == costs
    assert (register.currency, {asset.hazard_per_year for asset in assets}) == (currency, {None})
    assert says(register.warnings, warning) if warning else not register.warnings


@pytest.mark.parametrize(
    ("text", "branches"),
    [
        ("From substation,To substation / mill_220,MILL 110 kV", [6]),
        ("from_bus,to_bus / Mill 220,12", [6]),
        ("from_bus,to_bus / Mill,Mill / Town,Town", [6, 7]),
        ("from_bus,to_bus / Town 110,Mill 110 / Town 220kV,Mill", [9, 3]),
        ("name / Farm - Quarry", [12]),
        ("branch / T3 / t-04", [6, 7]),
        ("Transformer,cost / T3,5", [6]),
        ("branch / 2-12 / 1-11-2 / 11-1 (1)", [6, 5, 4]),
        ("name,from_bus,to_bus / T2,1,11 / T1,1,11", [5, 4]),
        ("name,from_bus,to_bus / T1,2,12", [6]),  # a site's own name for it
    ],
)
def test_a_branch_is_found_by_substation_or_ordinal(read, named_valley, text, branches):
    assert column(read(text, named_valley), "branch") == branches


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from_bus,to_bus / Mil 220,Mill 110", r"Did you mean 'Mill 220'\?"),
        ("from_bus,to_bus / Mill,Town", "2 branches join buses 2-3 and 12-13"),
        ("from_bus,to_bus / Mill 33,Mill 110", "no bus in service is named 'Mill 33'"),
        ("name / T9", "has 4 transformers"),
        ("branch,kind / 1,transformer / T2,", "T2 could mean two branches"),
    ],
)
def test_a_doubtful_name_is_refused(read, named_valley, text, message):
    with pytest.raises(GridmaintError, match=message):
        read(text, named_valley)


def test_skipping_passes_over_whole_rows_but_never_the_whole_table(read):
    register = read("branch,cost,maintain / 4,5, / 99,about 5,must", skip_unmatched=True)
    assert (list(register.assets), register.skipped) == ([4], ("row 3 (branch 99)",))
    assert says(register.warnings, "row 3 .* is skipped, though it says must")
    with pytest.raises(GridmaintError, match="no branch 99"):
        read("branch,cost / 99,5", skip_unmatched=True)


@pytest.mark.parametrize(
    ("text", "columns", "warning"),
    [
        ("branch,overload_factor / 4,1.5", {}, "overload_factor is above 1 in row 2"),
        ("branch,random_factor (%) / 4,0.3", {}, "none is above 1%"),
        ("branch,outages_per_year / 4,400", {}, "outages_per_year is above 20 in row 2"),
        ("branch,outages_per_year,repair_hours / 4,10,800", {}, "over a third of the time in row 2"),
        ("branch,cost / 4,60 / 5,170000", {}, "thousandfold or more between row 2 .* row 3"),
        ("branch,cost / 4,0", {}, "that work is free"),
        ("branch,cost / 4,60.000", {}, "is read as 60.* If it means 60000"),
        ("branch,rating_mw / 4,1.2", {}, "than the case's rating in row 2"),
        ("branch,install_year / 4,1900", {}, "stands for no unknown"),
        ("branch,Cost (k€) / 4,60", {"cost": "Cost (k€)"}, "Give the budget and other sums in it too"),
        ("branch,MTBF / 4,15", {"outages_per_year": "MTBF"}, "one over the years"),
        ("Transformer,cost / 3,5", {"branch": "Transformer"}, "write T3"),
        ("branch,cost,Commissioned / 4,5,28988", {}, "not read at all.* format it as one"),
        ("branch,Price / 4,5", {}, "no column is read but"),
    ],
)
def test_a_value_that_is_hardly_meant_gets_a_warning(read, text, columns, warning):
    assert says(read(text, **columns).warnings, warning)


def test_the_description_shows_what_was_understood(read):
    text = "from_bus;to_bus;Price;MTTR (days);name / 12;2;€ 60.000,00;2;Mill / 3;13;€ 950,50;;Town"
    described = describe_assets(read(text, cost="Price"))
    ranges = {c.column: (c.header, c.filled, c.smallest, c.largest, c.unit) for c in described.columns}
    assert ranges["cost"] == ("Price", 2, 950.5, 60000, "€")
    assert ranges["repair_hours"] == ("MTTR (days)", 1, 48, 48, "h")
    assert ranges["name"] == ("name", 2, None, None, "")
    assert described.first_rows[1] == {
        "row": 3, "branch": 7, "from_bus": 3, "to_bus": 13, "name": "Town", "cost": 950.5,
    }  # fmt: skip
