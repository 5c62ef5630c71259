import math

import numpy as np
import pytest

from gridmaint.base.errors import GridmaintError
from gridmaint.files.measures import unit_in
from gridmaint.files.reader import read_table
from tests.files.books import book

POWER, TIME, RATE = ["power", "energy", "current"], ["time", "days"], ["rate", "share"]
STATED = [
    (POWER, "power", 1, "rating_mw; LoadMW; MW North; Load / MW; Bus 13 #2 MW; Wind (50 MW); "
     "S (MVA) at 20 °C; Day-ahead load, megawatts; Load [MWh/h]; 15 min rating (MW); Zone A in MW"),
    (POWER, "power", 1e-3, "kW (K W); North [kW] measured; load_kw_net; In kilowatts; Load (kWh per hour)"),
    (POWER, "power", 1e3, "Load (GW); Load (x1000 MW); Load ('000 MW); Load in thousand MW; Load (1,000 MW)"),
    (POWER, "power", 2, "Supply (MWh per half hour); Supply [MWh/30 min]"),
    (POWER, "energy", 1, "Supply [MWh] metered; MWh supplied; Megawatt-hours; Energy (MW·h); Load, MW h"),
    (POWER, "current", 1e-3, "Imax (A); Rating [A] summer; Amps; 220 kV rating in A; Imax_A; Imax/A"),
    (POWER, "current", 1, "max_i_ka; Limit kA winter"),
    (POWER, "share", 0.01, "Load in % of peak MW; Loading (per cent)"),
    (POWER, "per unit", 1, "total (p.u.); load_pu; Load (per unit)"),
    (POWER, "reactive power", 1, "Bus 13 #2 Mvar"),
    (POWER, "unknown", 1, "Load (hp); Load (100 MW); Load [0.1 MW]; Load (thousands); North (DE)"),
    (TIME, "days", 24, "Days out of service; outage_hours (days); MTTR_d; Repair time in days, mean"),
    (TIME, "time", 1, "repair_hours; Hours per outage; Repair time / h; Min repair time (h)"),
    (TIME, "time", 1 / 60, "Duration(minutes); duration_min"),
    (TIME, "working days", 1, "Working days out; Duration (man-days)"),
    (TIME, "time per time", 1 / 8760, "Outage hours per year"),
    (["years"], "years", 1, "age_years; Age (a); Years in service"),
    (["years"], "years", 1 / 12, "Age in months"),
    (RATE, "rate", 1, "outages_per_year; Faults (1/a); Rate p.a.; Faults/yr; Faults per unit per year"),
    (RATE, "rate", 0.01, "Faults per 100 units per year; Rate (%/yr); outages_per_year (%); "
     "Faults per hundred transformer-years; Faults per year per 100 assets; Faults per century"),
    (RATE, "rate", 0.1, "Faults in 10 years; Faults per decade"),
    (RATE, "rate", 12, "Monthly faults; outages_per_year (1/month)"),
    (RATE, "rate per length", 0.01, "Faults per 100 km per year; Rate [1/(100 km·a)]; Faults/100km/yr"),
    (RATE, "rate per length", 1 / 1.609344, "Outages per mile-year"),
    (RATE, "unknown", 1, "Faults per season"),
    (["money"], "money", 1, "Cost (k€); cost_eur; $ per job"),
]  # fmt: skip


@pytest.mark.parametrize(("wanted", "quantity", "size", "headers"), STATED)
def test_a_unit_is_read_wherever_it_stands_in_a_header(wanted, quantity, size, headers):
    found = {header: (unit_in(header, wanted) or "   ")[1:] for header in headers.split("; ")}
    assert found == dict.fromkeys(found, (quantity, pytest.approx(size)))


@pytest.mark.parametrize(
    ("wanted", "headers"),
    [
        (
            POWER,
            "Zone A; Rate A; Day-ahead load; Days Creek; Wind/Solar; 220 kV; King's Cross; Load year 2020",
        ),
        (TIME, "Min repair time; MTTR; Duration of a repair"),
        (RATE, "Perm OutRate; 220 kV faults"),
    ],
)
def test_a_word_that_is_there_for_another_reason_is_no_unit(wanted, headers):
    assert [header for header in headers.split("; ") if unit_in(header, wanted)] == []


KV = np.array([110.0, 220.0])
RATING = {"power": 1, "current": 1 / (math.sqrt(3) * KV)}


@pytest.fixture
def read(tmp_path):
    def read(text, headers=("from_bus", "to_bus")):
        (tmp_path / "table.csv").write_text(text.replace(" | ", "\n"), encoding="utf-8")
        return read_table(tmp_path / "table.csv", headers)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "from_bus,to_bus,Imax (A) | 1,2,260 | 2,3,130",
        "from_bus,to_bus,Imax | ,,A | 1,2,260 | 2,3,130",
        "from_bus,to_bus,Imax | [-],[-],[kA] | 1,2,0.26 | 2,3,0.13",
        "from_bus,to_bus,Imax | 1,2,260 A | 2,3,0.13 kA",
        ",,Rating (A), | from_bus,to_bus,Summer,Winter | 1,2,260,300 | 2,3,130,200",
        "from_bus,to_bus,Rating, | ,,Summer,Winter | ,,A,A | 1,2,260,300 | 2,3,130,200",
    ],
)
def test_amperes_become_megawatts_at_each_rows_voltage(read, text):
    assert read(text).numbers(2, RATING) == pytest.approx([49.54, 49.54], abs=0.005)


def test_a_unit_is_noted_refused_or_warned_of_and_never_ignored(read):
    table = read("from_bus,to_bus,Days out,Limit (hp),Imax (A) | 1,2,5,7,260 | 2,3,12,8,130")
    assert table.numbers(2, {"time": 1, "days": 1}).tolist() == [120, 288]
    (converted,), (unknown,) = table.unit_notices([2], TIME), table.unit_notices([3], POWER)
    assert (converted.code, unknown.code, unknown.severity) == ("unit_converted", "unknown_unit", "warning")
    with pytest.raises(GridmaintError, match="'Days out' is in Days, so it is not in hours"):
        table.numbers(2, {"time": 1})
    with pytest.raises(GridmaintError, match=r"row 3: Imax \(A\) is a current"):
        table.numbers(4, {"power": 1, "current": np.array([0.005, np.inf])})


@pytest.mark.parametrize("known", [["End A", "End B", "Summer MW"], ["Asset", "Summer MW"]])
def test_two_header_rows_name_a_column_together_and_alone(tmp_path, known):
    rows = [
        ["Register"],
        [None, "End A", "End B", "Limits"],
        ["Asset", "Bus", "Bus", "Summer MW", "Winter MW"],
    ]
    table = read_table(book(tmp_path, [*rows, ["West", 11, 12, 45, 55], ["East", 12, 13, 48, 58]]), known)
    assert table.header == ("Asset", "End A Bus", "End B Bus", "Limits Summer MW", "Limits Winter MW")
    assert (table.aliases[1], table.numbers(3).tolist()) == (("End A Bus", "Bus", "End A"), [45, 48])


@pytest.mark.parametrize(
    "text",
    [
        "name,cost | Mill,unknown | Farm,5",
        "name,circuit,cost | Mill,A, | Farm,1,5",
        ",Register 2026 | name,cost | Mill,4 | Farm,5",
    ],
)
def test_neither_a_first_row_nor_a_title_passes_for_part_of_the_header(read, text):
    table = read(text, ["name", "cost"])
    assert (table.header[-1], table.texts(0)) == ("cost", ["Mill", "Farm"])
