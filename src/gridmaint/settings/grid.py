"""The settings that say which grid is studied, and how its branches are rated."""

from typing import Annotated, Literal, get_args

from pydantic import BeforeValidator, Field

from gridmaint.settings.values import NonNegative, Number, Section

BUILT_IN_CASES = ("ieee14", "ieee30", "ieee39", "ieee57", "ieee118", "ieee300")
RatingSet = Literal["A", "B", "C"]
RATING_SETS: tuple[RatingSet, ...] = get_args(RatingSet)
DEFAULT_MARGIN = {"file": 1.1, "base_flow": 1.5, "n_minus_1": 1.1}
DEFAULT_FLOOR_SHARE_OF_DEMAND = 0.016
DEFAULT_FLOOR_CAP_MW = 50.0


def _in_capitals(value: object) -> object:
    return value.upper() if isinstance(value, str) else value


class Ratings(Section):
    """How branch limits are set. A margin or floor that is left out follows the rule."""

    rule: Literal["auto", "base_flow", "file", "n_minus_1"] = "auto"
    margin: Annotated[Number, Field(ge=1)] | None = None
    floor_mw: NonNegative | None = None
    set: Annotated[RatingSet, BeforeValidator(_in_capitals)] = "A"
