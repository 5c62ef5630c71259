"""A model's objects as pandapower parses them: checked, and put in the terms that its converter keeps."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, note
from gridmaint.base.wording import counted, listing

_SWITCHES = ("Jumper", "Fuse", "ProtectedSwitch", "Recloser", "Sectionaliser", "DisconnectingCircuitBreaker")
_FIXED = ("AsynchronousMachine", "CsConverter", "VsConverter", "PowerElectronicsConnection")
_NO_REAL_POWER = ("BusbarSection", "Junction", "Ground", "GroundDisconnector", "GroundingImpedance",
                  "PetersenCoil", "EquivalentShunt", "SurgeArrester", "WaveTrap")  # fmt: skip
_ANY_MVA = "100"  # the converter needs a base, and a winding need not state one


@dataclass(frozen=True)
class CimObjects:
    """By profile and class, a table of text with a row for each object."""

    tables: dict[str, dict[str, pd.DataFrame]]

    def of(self, profiles: str, *classes: str, columns: str = "") -> pd.DataFrame:
        """The objects of these classes, or of all, by id. A column that none of them has is empty."""
        wanted = ["rdfId", *columns.split()]
        parts = [
            table.reindex(columns=wanted).astype(object).assign(kind_of_object=kind)
            for profile in profiles.split()
            for kind, table in self.tables.get(profile, {}).items()
            if len(table) and (kind in classes or not classes)
        ]
        return pd.concat(parts or [pd.DataFrame(columns=[*wanted, "kind_of_object"])]).set_index("rdfId")

    def move(self, classes: Iterable[str], into: str) -> None:
        for tables in (self.tables["eq"], self.tables["ssh"]):
            if moved := [tables.pop(kind) for kind in classes if len(tables.get(kind, ()))]:
                tables[into] = pd.concat([tables[into], *moved], ignore_index=True)


def check_whole(objects: CimObjects, has_boundary: bool) -> None:
    """The converter passes over what is missing or repeated, and gives a grid with holes."""
    for profile in ("eq", "ssh", "eq_bd"):
        found = objects.of(
            profile, "Terminal", "EnergyConsumer", "SynchronousMachine", "ConnectivityNode"
        ).index
        if found.has_duplicates:
            raise GridmaintError(
                f"holds several {profile.upper()} profiles of the same equipment "
                f"({found[found.duplicated()][0]}). Keep the files of one version and one hour."
            )
    terminals = objects.of("eq", "Terminal", columns="ConnectivityNode")
    in_topology = (
        objects.of("tp", "Terminal", columns="TopologicalNode")["TopologicalNode"].dropna().to_dict()
    )
    node = terminals["ConnectivityNode"].fillna(terminals.index.to_series().map(in_topology))
    if node.isna().any():
        raise GridmaintError(
            f"gives no node for {counted(node.isna().sum(), 'terminal')}, such as "
            f"{node.index[node.isna()][0]}. Add the TP profile that belongs to this EQ."
        )
    nodes = objects.of("eq tp eq_bd tp_bd", "ConnectivityNode", "TopologicalNode", columns="name BaseVoltage")
    used = objects.of("eq tp", columns="BaseVoltage")["BaseVoltage"].dropna()
    lacking = {
        "node": set(node) - set(nodes.index[nodes["name"].notna()]) - set(objects.of("eq eq_bd").index),
        "base voltage": set(used) - set(objects.of("eq eq_bd", "BaseVoltage").index),
    }
    if named := [f"{counted(len(ids), noun)} (such as {min(ids)})" for noun, ids in lacking.items() if ids]:
        raise GridmaintError(
            f"needs {'another' if has_boundary else 'its'} boundary set: it refers to {listing(named)} that "
            "no file defines. Put the model's own EQ_BD and TP_BD files in its archive or folder, or beside "
            "its archive in one with `boundary` in its name."
        )
    machines = objects.of("eq", "EnergyConsumer", "ConformLoad", "NonConformLoad", "SynchronousMachine").index
    if len(unset := machines.difference(objects.of("ssh", columns="p").dropna().index)):
        raise GridmaintError(
            f"gives no power for {len(unset):,} of its loads and machines, such as {unset[0]}. "
            "Add the SSH profile that belongs to this EQ."
        )


def simplify(objects: CimObjects, notices: list[Notice]) -> None:
    eq, ssh = objects.tables["eq"], objects.tables["ssh"]
    for table in ssh.values():
        table["inService"] = "true"  # the converter takes an unstated one for false; `false` is applied later
    objects.move(_SWITCHES, "Switch")
    if counts := Counter(objects.of("eq", *_FIXED)["kind_of_object"]):
        which = listing(f"{count:,} of {kind}" for kind, count in counts.items())
        notices.append(note("fixed_injections", f"These are fixed injections, and cannot fail: {which}."))
    for kind in ("CsConverter", "VsConverter"):
        if "targetPpcc" in (table := ssh.get(kind, ())):
            table["p"] = table["p"].where(table["p"].astype(float) != 0, table["targetPpcc"].fillna("0"))
    objects.move(_FIXED, "EnergyConsumer")
    for tables in objects.tables.values():
        for kind in [kind for kind in tables if kind.startswith(("DC", "ACDC"))]:
            del tables[kind]

    ends = eq["PowerTransformerEnd"]
    ends["ratedS"] = ends["ratedS"].where(ends["ratedS"].astype(float) > 0, _ANY_MVA)
    ends["phaseAngleClock"] = ends["b"] = ends["g"] = "0"  # none has a part in a DC power flow
    # The converter keeps one tap changer on a winding, and it is the phase shift that moves the flows.
    ratios, shifted = (
        eq["RatioTapChanger"],
        objects.of("eq", "PhaseTapChangerTabular", columns="TransformerEnd"),
    )
    if (second := ratios["TransformerEnd"].isin(shifted["TransformerEnd"])).any():
        eq["RatioTapChanger"] = ratios[~second]
        sentence = (
            f"On {counted(second.sum(), 'winding')} with two tap changers, the ratio's is taken as neutral."
        )
        notices.append(note("transformer_settings", sentence))


def check_converted(objects: CimObjects, converted: set[str]) -> None:
    """All equipment that can carry real power must have reached the net."""
    wired = set(objects.of("eq", "Terminal", columns="ConductingEquipment")["ConductingEquipment"])
    found = objects.of("eq", columns="name")
    lost = found[found.index.isin(wired - converted) & ~found["kind_of_object"].isin(_NO_REAL_POWER)]
    if len(lost):
        counts = listing(f"{count:,} of {kind}" for kind, count in Counter(lost["kind_of_object"]).items())
        raise GridmaintError(
            f"has equipment that could not be converted: {counts}, such as {lost['name'].iloc[0]!r}. Check "
            "that each has all of its terminals; put loads or lines in the place of a class that is not "
            "modelled."
        )
