import csv
from dataclasses import replace
from pathlib import Path

import pytest
from scipy.stats import weibull_min

from gridmaint.assets import Action, Asset, read_assets, read_imported_assets, with_assets
from gridmaint.base.errors import GridmaintError
from gridmaint.grid.load import load_grid
from gridmaint.settings.assets import Ageing

RTS = Path(__file__).parents[3] / "shared" / "data" / "rts-gmlc"


@pytest.fixture(scope="module")
def grid():
    """IEEE 57: branch 1 joins buses 1-2, 19 and 20 both join 4-18, and 41 joins 7-29."""
    grid = load_grid("ieee57")
    names = [{1: "Coast", 19: "Twin", 20: "Twin"}.get(number, "") for number in grid.branches.number]
    return replace(grid, branches=replace(grid.branches, name=tuple(names)))


@pytest.fixture
def read(save, grid):
    return lambda text, **columns: read_assets(save(text), grid, columns, Ageing())


def costs(register):
    return {number: asset.actions[0].cost for number, asset in register.assets.items()}


def test_every_column_arrives_and_rows_of_one_branch_are_its_actions(read):
    register = read(
        "Branch;Name;Kind;Rating (MW);Outages per year;Age [years];Cost (EUR);Crew hours;Random factor;"
        "Overload factor;Action;Maintain / "
        "41;Süd;Trafo;95 MVA;0,3 %;40;;;;;;Must / "
        "41;süd;;;;;12.500 €;8 h;10%;0,5;inspect; / "
        "41;;transformer;95;;;250 000;;0;;replace;must"
    )
    actions = (Action("inspect", 12500, 8, 0.1, 0.5), Action("replace", 250000, None, 0, None))
    assert register.assets == {41: Asset("Süd", True, 95, 0.003, "must", actions, row=2, age_years=40)}
    assert register.notes == ("assets.csv: has no row for 79 branches, where the study's settings hold.",)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("from_bus,to_bus,cost / 29,7,5 / 1,2,6", {1: 6, 41: 5}),
        ("from_bus,to_bus,circuit,cost / 18,4,02,5 / 4,18,1.0,6", {19: 6, 20: 5}),
        ("from_bus,to_bus,cost / 4,18,5 / 18,4,6", {19: 5, 20: 6}),
        ("from_bus,to_bus,action,cost / 4,18,a,5 / 4,18,b,1 / 4,18,a,6 / 4,18,b,2", {19: 5, 20: 6}),
        ("name,circuit,cost / COAST,,5 / Twin,2,6", {1: 5, 20: 6}),
        ("branch,name,action,cost / ,Mine,a,5 / 41.0,Mine,b,6", {41: 5}),
    ],
)
def test_a_row_finds_its_branch(read, text, expected):
    assert costs(read(text)) == expected


def test_an_age_gives_the_weibull_hazard(save, grid):
    register = read_assets(save("branch,age_years / 1,45"), grid, {}, Ageing(shape=2.5, scale_years=50))
    life = weibull_min(2.5, scale=50)
    assert register.assets[1].outages_per_year is None
    assert register.assets[1].hazard_per_year == pytest.approx(life.pdf(45) / life.sf(45))
    assert "shape 2.5 and scale 50 years" in register.notes[0]
    with pytest.raises(GridmaintError, match="row 2: an age of 0 years gives no finite rate"):
        read_assets(save("branch,age_years / 1,0"), grid, {}, Ageing(shape=0.5))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("branch,cost / 81,1", "row 2: .* no branch 81"),
        ("branch,cost / 1.5,1", "row 2: branch is '1.5', but should be a whole number"),
        ("from_bus,to_bus / 12,31", "row 2: no branch in service joins buses 12 and 31.*12-13"),
        ("from_bus,to_bus / 12,", "row 2: gives only one"),
        ("from_bus,to_bus / 4,18", "row 2: 2 branches join buses 4-18"),
        ("from_bus,to_bus / 4,18 / 4,18 / 4,18", "row 2: 2 branches join"),
        ("from_bus,to_bus,action / 4,18,inspect / 4,18,replace", "row 2: 2 branches join"),
        ("from_bus,to_bus,circuit / 4,18,2 / 4,18,", "row 3: 2 branches join"),
        ("from_bus,to_bus,circuit / 4,18,3", "row 2: there is no circuit '3'"),
        ("branch,from_bus,to_bus / 40,7,29", "row 2: branch 40 joins buses 28-29, not 7-29"),
        ("branch,circuit / 19,2", "row 2: there is no circuit '2'"),
        ("branch,name / 2,Coast", "row 2: 'Coast' is the case's name for branch 1 "),
        ("name / Twin", "row 2: 'Twin' names branches 19 .* and 20 "),
        ("name / Cost", r"row 2: no branch is named 'Cost'. Did you mean 'Coast'\?"),
        ("branch,cost / 1,5 / ,5", "row 3: names no branch"),
        ("branch,cost / 1,5 / 1,6", "row 3: row 2 already describes branch 1"),
        ("branch,action,cost / 1,,5 / 1,replace,6", "row 2: gives a cost or an effect but no `action`"),
        (
            "branch,action,rating_mw / 1,a,5 / 1,b,6",
            "row 3: rating_mw of branch 1 is 6.0 here and 5.0 in row 2",
        ),
        ("branch,cost / 1,-5", "row 2: cost is '-5', but cannot be negative"),
        ("branch,cost / 1,5%", "row 2: cost '5%' is not a plain number"),
        ("branch,rating_mw / 1,0", "row 2: rating_mw is '0', but should be above 0"),
        ("branch,age_years / 1,1987", "row 2: .* not the year of building"),
        ("branch,kind / 1,breaker", "row 2: .* line or transformer"),
        ("branch,maintain / 1,yes", "row 2: .* must or never"),
        ("branch,cost,Cost / 1,2,3", "columns 2 and 3"),
        ("id,cost / 1,2", "needs a column that says what each row is about"),
        ("branch,cost", "has no rows"),
    ],
)
def test_a_doubtful_row_is_refused_by_number(read, text, message):
    with pytest.raises(GridmaintError, match=f"assets.csv.*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("header", "column"),
    [("costs", "cost"), ("cots", "cost"), ("Cost (k€)", "cost"), ("Age", "age_years"),
     ("rating_kw", "rating_mw"), ("outages_per_yr", "outages_per_year"), ("Random", "random_factor")],
)  # fmt: skip
def test_a_header_close_to_ours_must_be_mapped_or_switched_off(read, header, column):
    text = f"branch,{header} / 1,5"
    with pytest.raises(GridmaintError, match=f"looks like {column}"):
        read(text)
    blank = read("branch / 1").assets
    assert read(text, **{column: ""}).assets == blank != read(text, **{column: header}).assets


def test_what_is_ignored_or_assumed_is_noted(read):
    notes = read("from_bus,to_bus,Location,cost,,Spare / 4,18,x,n/a,1, / 4,18,y,5,2,").notes
    assert notes[:3] == (
        "assets.csv: ignored 'Location' and column 5 (no header).",
        "assets.csv: took 'n/a' under 'cost' as empty.",
        "assets.csv: the rows for parallel branches name no circuit, and were taken in order (buses 4-18).",
    )


def test_a_mapped_header_wins_over_ours_and_must_exist(read):
    assert costs(read("branch,cost,Price / 1,5,6", cost="price")) == {1: 6}
    assert read("branch,Name / 1,fix", action="Name").assets[1].name == ""
    with pytest.raises(GridmaintError, match=r"asset_columns.cost names. Did you mean 'Price'\?"):
        read("branch,Price / 1,5", cost="Prize")


@pytest.mark.skipif(not RTS.exists(), reason="the RTS-GMLC files are not beside the repository")
def test_the_rts_gmlc_table_works_unedited():
    columns = {"name": "UID", "outages_per_year": "Perm OutRate", "repair_hours": "Duration"}
    register = read_assets(RTS / "branch.csv", load_grid(RTS / "RTS_GMLC.m"), columns, Ageing())
    with (RTS / "branch.csv").open() as file:  # its rows happen to follow the case file's
        rows = list(csv.DictReader(file))
    assert [
        (asset.name, asset.outages_per_year, asset.repair_hours) for asset in register.assets.values()
    ] == [(row["UID"], float(row["Perm OutRate"]), float(row["Duration"])) for row in rows]
    assert not register.warnings


def test_names_and_kinds_reach_the_grid_and_transformers_are_counted_again(read, grid):
    branches = with_assets(grid, read("branch,name,kind / 1,,transformer / 20,,line / 41,Süd,")).branches
    assert (branches.name[0], branches.name[40]) == ("Coast", "Süd")
    assert branches.is_transformer[[0, 18, 19, 40]].tolist() == [True, True, False, True]
    assert branches.transformer_ordinal[branches.is_transformer].tolist() == list(range(1, 18))
    assert not branches.transformer_ordinal[~branches.is_transformer].any()


def test_a_transformer_out_of_service_keeps_its_place_in_the_count(read, grid):
    ordinal = grid.branches.transformer_ordinal
    gapped = replace(grid, branches=replace(grid.branches, transformer_ordinal=ordinal + (ordinal > 1)))
    branches = with_assets(gapped, read("branch,kind / 1,transformer")).branches
    assert branches.transformer_ordinal[branches.is_transformer].tolist() == [1, 2, *range(4, 20)]


@pytest.mark.parametrize(
    ("names", "text", "expected"),
    [
        (["East", "West"], "name,cost / west,5", {2: 5}),
        (["East", "West"], "branch,name,cost / 1,East,5 / 2,,6", {1: 5, 2: 6}),
        (["7", "41"], "branch,name,cost / 41,Süd,5 / ,7,6", {7: 6, 41: 5}),
    ],
)
def test_without_a_grid_a_row_finds_its_component(save, names, text, expected):
    assert costs(read_imported_assets(save(text), names, {})) == expected


def test_without_a_grid_effects_are_ignored_aloud(save):
    register = read_imported_assets(save("name,crew_hours,maintain,random_factor / A,3,never,0.5"), ["A"], {})
    assert register.assets == {1: Asset("A", None, None, None, "never", (Action(crew_hours=3),), row=2)}
    assert register.notes == ("assets.csv: ignored 'random_factor'.",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name / Est", r"row 2: .* Did you mean 'East'\?"),
        ("branch / 3", "row 2: the cascades have no component 3"),
        ("branch,name / 1,West", "row 2: component 1 is 'East', not 'West'"),
        ("name,action / East,a / East,b", "row 3: row 2 already describes"),
    ],
)
def test_without_a_grid_a_doubtful_row_is_refused(save, text, message):
    with pytest.raises(GridmaintError, match=message):
        read_imported_assets(save(text), ["East", "West"], {})


def test_the_columns_of_a_programme_and_of_a_fit_arrive(read):
    register = read(
        "branch,outages_per_year,install_year,failure_cost,avoidable_share,lasts_years,new_age_years,"
        "outage_hours,Length (km),outages_seen,outages_per_year_low,outages_per_year_high / "
        "1,0.2,1986,€900,40%,4,0,0,12,3,0.1,0.3"
    )
    asset = register.assets[1]
    assert (asset.age_years, asset.failure_cost, asset.avoidable_share, asset.length) == (40, 900, 0.4, 12)
    assert asset.actions == (Action(outage_hours=0, lasts_years=4, new_age_years=0),)
    assert [notice.code for notice in register.notices] == ["ages_from_years", "assets_unlisted"]
    assert register.currency == "€"
