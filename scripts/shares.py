"""How the statistical scripts print a count over seeds."""

import math

from gridmaint.base.arrays import Bools


def share_text(hits: Bools) -> str:
    share = hits.mean()
    stderr = math.sqrt(share * (1 - share) / len(hits))
    return f"{hits.sum()} of {len(hits)}, {share:.1%} (standard error {stderr:.1%})"
