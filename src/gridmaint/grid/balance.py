"""The base dispatch: generation made equal to demand in every island."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.base.notices import Notice, note, warning
from gridmaint.base.wording import listing, megawatts
from gridmaint.grid.model import Buses

DEMAND_LEFT_OUT = "demand_left_out"
_WORTH_A_NOTE_MW = 1e-6


@dataclass(frozen=True)
class Injections:
    """What the file asks of each bus. None of it is negative."""

    demand_mw: Floats
    infeed_mw: Floats  # negative demand and the receiving ends of DC links: can only be turned down
    output_mw: Floats
    headroom_mw: Floats  # may be infinite


def balance(number: Ints, island: Ints, given: Injections) -> tuple[Buses, list[Notice]]:
    """Spread each island's shortfall by headroom and its surplus by output, and say what that took."""

    def total(values: Floats) -> Floats:
        return np.bincount(island, values).astype(float)

    def spread(amount_mw: Floats, over: Floats) -> Floats:
        """As much of each island's amount as `over` has room for, in proportion to it."""
        room_mw = total(over)
        share = np.divide(amount_mw, room_mw, out=np.zeros_like(room_mw), where=room_mw > 0)
        return over * np.clip(share, 0, 1)[island]

    # No unit can ever be asked for more than its island's demand, so that stands in for "no limit".
    most_useful_mw = total(given.demand_mw)[island]
    headroom_mw = np.where(np.isinf(given.headroom_mw), most_useful_mw, given.headroom_mw)
    shortfall_mw = total(given.demand_mw - given.infeed_mw - given.output_mw)
    raised_mw = spread(shortfall_mw, headroom_mw)
    unserved_mw = spread(shortfall_mw - total(headroom_mw), given.demand_mw)
    lowered_mw = spread(-shortfall_mw, given.output_mw)
    spilled_mw = spread(-shortfall_mw - total(given.output_mw), given.infeed_mw)

    dead = total(given.infeed_mw + given.output_mw + given.headroom_mw)[island] == 0
    headroom_mw = given.headroom_mw - raised_mw + lowered_mw
    buses = Buses(
        number=number,
        demand_mw=np.where(dead, 0.0, given.demand_mw - unserved_mw),
        generation_mw=(given.output_mw + raised_mw - lowered_mw) + (given.infeed_mw - spilled_mw),
        headroom_mw=np.minimum(headroom_mw, given.demand_mw.sum()),
    )
    turned, left_out = partial(note, "rebalanced"), partial(warning, DEMAND_LEFT_OUT)
    changes = (
        (raised_mw, turned, "Units were turned up by {mw} in proportion to their headroom, to meet demand."),
        (
            lowered_mw,
            turned,
            "Units were turned down by {mw} in proportion to their output: DC flow has no losses.",
        ),
        (spilled_mw, turned, "{mw} of negative demand has nowhere to go and was turned down (bus {buses})."),
        (
            unserved_mw * dead,
            left_out,
            "No unit can reach {mw} of demand (bus {buses}); it is no part of the risk.",
        ),
        (
            unserved_mw * ~dead,
            left_out,
            "Demand exceeds what the units in its island can give by {mw} (bus {buses}); "
            "it was scaled down to fit, and that part is no part of the risk.",
        ),
    )
    return buses, [
        notice(sentence.format(mw=megawatts(change_mw.sum()), buses=listing(number[change_mw > 0])))
        for change_mw, notice, sentence in changes
        if change_mw.sum() > _WORTH_A_NOTE_MW
    ]
