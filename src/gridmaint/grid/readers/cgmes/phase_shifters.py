"""Phase tap changers that are given by a formula, after ENTSO-E's "Phase Shift Transformers Modelling".

With u the voltage that the present step adds, in per unit, a symmetrical changer turns the voltage by
2 atan(u / 2), and an asymmetrical one multiplies it by 1 + u exp(j theta). The reactance grows from xMin at
the neutral step to xMax at the last: as sin(angle / 2) squared, or for an asymmetrical changer as u squared.
pandapower's converter loses a symmetrical changer's angle, and the change of reactance in all of them.
"""

import numpy as np
import pandas as pd

from gridmaint.base.errors import GridmaintError
from gridmaint.grid.readers.cgmes.objects import CimObjects

_CLASSES = ("PhaseTapChangerLinear", "PhaseTapChangerSymmetrical", "PhaseTapChangerAsymmetrical")
_NUMBERS = (
    "neutralStep lowStep highStep "
    "stepPhaseShiftIncrement voltageStepIncrement windingConnectionAngle xMin xMax"
)


def take_phase_shifters(objects: CimObjects) -> pd.DataFrame:
    """Hides them from the converter. By terminal, its branch's `shift_deg` and `factor` on the reactance."""
    found = objects.of("eq", *_CLASSES, columns=f"{_NUMBERS} normalStep TransformerEnd")
    step = objects.of("ssh", *_CLASSES, columns="step")["step"].reindex(found.index)
    step = step.astype(float).fillna(found["normalStep"].astype(float)).to_numpy()
    neutral, low, high, step_deg, percent, theta_deg, least, most = found[_NUMBERS.split()].to_numpy(float).T
    is_linear, is_symmetrical, is_asymmetrical = (
        found["kind_of_object"].to_numpy() == each for each in _CLASSES
    )

    # The present step, and the last.
    steps = np.array([step - neutral, np.maximum(high - neutral, neutral - low)])
    added = steps * percent / 100
    turn = np.where(is_asymmetrical, 1 + added * np.exp(1j * np.radians(theta_deg)), 1)
    angle = np.select(
        [is_linear, is_symmetrical], [np.radians(steps * step_deg), 2 * np.arctan(added / 2)], np.angle(turn)
    )
    growth = np.where(is_asymmetrical, added, np.sin(angle / 2)) ** 2

    ends = objects.of("eq", "PowerTransformerEnd", columns="PowerTransformer Terminal endNumber x")
    ohm = ends["x"].astype(float)
    ohm = ohm.where(ohm != 0, ohm.groupby(ends["PowerTransformer"]).transform("sum"))
    ends, ohm = ends.loc[found["TransformerEnd"]], ohm[found["TransformerEnd"]].to_numpy()
    least = np.where(least > 0, least, ohm)
    factor = np.where(most > 0, (least + (most - least) * np.nan_to_num(growth[0] / growth[1])) / ohm, 1)
    for kind in _CLASSES:
        for profile in ("eq", "ssh"):
            objects.tables[profile].pop(kind, None)
    shift_deg = np.degrees(angle[0]) * np.where(ends["endNumber"].astype(float) == 1, 1, -1)
    if not np.isfinite(shift_deg + factor).all():
        raise GridmaintError(
            f"the phase tap changer {found.index[~np.isfinite(shift_deg + factor)][0]} lacks its step, its "
            "increment or its winding's reactance. Fill it in."
        )
    return pd.DataFrame({"shift_deg": shift_deg, "factor": factor * np.abs(turn[0])}, ends["Terminal"])
