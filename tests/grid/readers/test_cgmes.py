import io
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from gridmaint.base.errors import GridmaintError
from gridmaint.grid.load import grid_of, load_case, load_grid
from gridmaint.grid.readers.cgmes import profiles
from gridmaint.grid.sources import case_hash
from tests.grid.cases import edited, load, notes, refusal
from tests.grid.cgmes_model import model_files

pytest.importorskip("pandapower")
pytest.importorskip("lxml")

CONFORMITY = Path(__file__).parents[4] / "shared" / "data" / "cgmes"
FILES = model_files()
OWN = {name: text for name, text in FILES.items() if "BD" not in name}
BOUNDARY = {name: text for name, text in FILES.items() if "BD" in name}


def packed(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def test_a_model_gives_the_grid_that_was_worked_out_by_hand(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    (tmp_path / "again.zip").write_bytes(packed(OWN))
    case = load_case(tmp_path)
    grid = grid_of(case)
    branches = grid.branches
    assert branches.name == ("Line direct", "Line series", "Line tie", "Bank")
    assert branches.id == ("direct", "series", "tie", "bank")
    assert branches.susceptance_mw == approx([400**2 / 40, 400**2 / -10, 400**2 / 16, 400**2 / 80])
    # 170 MW cross from North to South, in inverse proportion to 40 and -10 ohms.
    assert branches.base_flow_mw == approx([-170 / 3, 170 * 4 / 3, 50, 120])
    assert branches.file_rating_mw == approx([3**0.5 * 400 * 0.8, 500, np.inf, 3**0.5 * 110])
    assert dict(zip(grid.buses.substation, grid.buses.area.labels, strict=True))["South yard"] == "Vale"
    assert sorted(grid.buses.demand_mw) == approx([0, 0, 50, 120])
    assert (case.units.id, case.units.max_mw.tolist(), grid.buses.headroom_mw.sum()) == (
        ("machine",),
        [300],
        130,
    )
    assert "1 of AsynchronousMachine" in notes(grid)
    assert "islands" not in notes(grid)


def test_nested_archives_find_their_boundary_set_beside_them_and_have_temporary_limits(tmp_path):
    path = tmp_path / "model.zip"
    path.write_bytes(packed({f"in/{name}.zip": packed({name: text}) for name, text in OWN.items()}))
    alone = case_hash(path)
    assert "needs its boundary set: it refers to 1 node (such as _border)" in refusal(
        tmp_path, path.read_bytes(), path.name
    )
    (tmp_path / "2030_ENTSOE_BD_1.zip").write_bytes(packed(BOUNDARY))
    assert load_grid(path, "B").branches.file_rating_mw[:2] == approx([3**0.5 * 400 * 1.2, 500])
    assert case_hash(path) != alone


@pytest.mark.parametrize(
    ("files", "said"),
    [
        (BOUNDARY, "is a boundary set, and no grid"),
        ({"read me.xml": "<a/>"}, "holds no CGMES profile"),
        ({name: text for name, text in FILES.items() if name != "SSH.xml"}, "lacks its SSH profile"),
        (FILES | {"EQ.xml": FILES["EQ.xml"][:-200]}, "EQ.xml: is not valid XML"),
        (FILES | {"EQ.xml": "<!DOCTYPE rdf:RDF []>" + FILES["EQ.xml"]}, "EQ.xml: has a DOCTYPE"),
        (FILES | {"later.xml": edited(FILES["SSH.xml"], ">100<", ">90<")}, "holds several SSH profiles"),
        (FILES | {"EQ.xml": edited(FILES["EQ.xml"], "cim:Jumper", "cim:Cut")}, "converted: 1 of Cut"),
        ({"a.zip": packed({"b.zip": packed({"c.zip": packed(FILES)})})}, "more than 3 deep"),
    ],
)
def test_a_faulty_model_is_refused_with_its_cause(tmp_path, files, said):
    assert said in refusal(tmp_path, packed(files), "model.zip")


@pytest.mark.parametrize(
    ("kind", "figures", "shift_deg", "ohm"),
    [  # the angles are pypowsybl 1.16's for the same figures
        ("Symmetrical", {}, -2.148340, 80),
        ("Asymmetrical", {"windingConnectionAngle": 5, "xMin": 64, "xMax": 96}, -0.194528, 66 * 0.962648),
    ],
)
def test_a_phase_shifter_has_the_angle_and_reactance_of_its_step(tmp_path, kind, figures, shift_deg, ohm):
    files = model_files(f"PhaseTapChanger{kind}", voltageStepIncrement=1.25, **figures)
    bank = load(tmp_path, packed(files), "model.zip").branches
    assert (np.degrees(bank.shift_rad[-1]), bank.susceptance_mw[-1]) == approx(
        (shift_deg, 400**2 / ohm), rel=1e-5
    )


def test_a_damaged_archive_is_refused(tmp_path):
    assert "is damaged" in refusal(tmp_path, packed(FILES)[:-40], "model.zip")


def test_the_size_limit_holds_across_nested_archives(tmp_path, monkeypatch):
    monkeypatch.setattr(profiles, "MAX_UNPACKED_MB", 1)
    part = packed({"a.xml": f"<a>{' ' * 600_000}</a>"})
    assert "unpacks to over the limit" in refusal(
        tmp_path, packed({"1.zip": part, "2.zip": part}), "model.zip"
    )


def test_a_missing_extra_gives_the_install_command(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "lxml", None)
    assert "-m pip install pandapower lxml" in refusal(tmp_path, packed(FILES), "model.zip")


@pytest.mark.skipif(not CONFORMITY.exists(), reason="needs ../shared/data/cgmes")
def test_the_conformity_models_load_or_name_what_they_lack():
    grid = load_grid(next(CONFORMITY.glob("*SmallGrid*Complete*")))
    assert (len(grid.buses), len(grid.branches), grid.buses.demand_mw.sum()) == (118, 186, approx(4242))
    assert grid.buses.coordinates.in_degrees
    for name in ("MicroGrid", "MiniGrid"):
        with pytest.raises(GridmaintError, match="needs another boundary set"):
            load_grid(next(CONFORMITY.glob(f"*{name}*")))
