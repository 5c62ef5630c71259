"""Operational limits as ratings. Set A is the permanent limit (PATL); B and C are temporary ones (TATL)."""

import numpy as np
import pandas as pd

from gridmaint.base.arrays import Floats
from gridmaint.grid.readers.cgmes.objects import CimObjects

_LIMITS = ("CurrentLimit", "ApparentPowerLimit", "ActivePowerLimit")


def terminal_limits(objects: CimObjects) -> pd.DataFrame:
    """A row for each limit of each `Terminal`, with its `value`, `in_amperes` and `is_permanent`."""
    limits = objects.of("eq", *_LIMITS, columns="value normalValue OperationalLimitSet OperationalLimitType")
    now = objects.of("ssh", *_LIMITS, columns="value")["value"]
    value = now.reindex(limits.index).astype(float)
    for column in ("value", "normalValue"):
        value = value.fillna(limits[column].astype(float))
    types = objects.of("eq", "OperationalLimitType", columns="limitType kind acceptableDuration")
    unstated = np.where(types["acceptableDuration"].isna(), "patl", "tatl")
    stated = types["limitType"].where(types["limitType"].notna(), types["kind"])
    kind = limits["OperationalLimitType"].map(stated.where(stated.notna(), unstated))
    found = limits.assign(
        value=value, in_amperes=limits["kind_of_object"] == "CurrentLimit", is_permanent=kind == "patl"
    )[kind.isin(("patl", "tatl")) & (value > 0)]

    sets = objects.of("eq", "OperationalLimitSet", columns="Terminal Equipment").reset_index()
    terminals = objects.of("eq", "Terminal", columns="ConductingEquipment").reset_index(names="Terminal")
    of_equipment = sets.loc[sets["Terminal"].isna(), ["rdfId", "Equipment"]].merge(
        terminals, left_on="Equipment", right_on="ConductingEquipment"
    )
    sets = pd.concat([sets.dropna(subset="Terminal"), of_equipment])[["rdfId", "Terminal"]]
    return found.merge(sets, left_on="OperationalLimitSet", right_on="rdfId")


def rating_sets_mw(limits: pd.DataFrame, ends: pd.DataFrame, branch_count: int) -> dict[str, Floats]:
    """A branch is rated by its weaker end. `ends` has `branch`, `Terminal`, `kv` and `size_mva`."""
    limits = limits.merge(ends, on="Terminal")
    limits["mw"] = limits["value"] * np.where(limits["in_amperes"], np.sqrt(3) * limits["kv"] / 1000, 1)

    def weaker_end(chosen: pd.Series, of_several: str) -> pd.Series:
        by_end = limits[chosen].groupby(["branch", "Terminal"])["mw"].agg(of_several)
        return by_end.groupby("branch").min().reindex(range(branch_count))

    permanent = weaker_end(limits["is_permanent"], "min").fillna(ends.groupby("branch")["size_mva"].min())
    least, greatest = (weaker_end(~limits["is_permanent"], pick) for pick in ("min", "max"))
    sets = {"A": permanent, "B": least, "C": greatest}
    # What may be carried for ever may be carried for a while, unless the model has no such limits at all.
    return {
        name: (each.fillna(permanent) if each.notna().any() else each).fillna(0).to_numpy(float)
        for name, each in sets.items()
    }
