"""The pilot run, which learns a guide in rounds: explore under the present guide, then fit a better one.

Blackouts of the size aimed at may be far too rare for the first round to see. So the payoff fades
below the aim as a power of the loss, and the power doubles from round to round. Each round then
finds blackouts that are large enough to teach the next.
"""

from typing import Literal, NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats
from gridmaint.cascade.guide import Guide
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.rare.fit import fit_first_worth, fit_scores, fit_tilts, worths_mw
from gridmaint.cascade.rare.proposal import WORTH_POWER
from gridmaint.cascade.rare.sampler import explore
from gridmaint.cascade.rare.survey import Survey, pooled, survey_of
from gridmaint.cascade.rare.tree import FEATURES
from gridmaint.cascade.simulator import Simulator
from gridmaint.cascade.streams import stream_key

ROUND_NODES = (6000, 6000, 10_000, 18_000, 30_000)
FULL_PILOT_BRANCHES = 500  # a larger grid has dearer states, and its pilot visits fewer
LEAST_PILOT_SHARE = 0.2
ENTRIES_PER_NODE = 40
POOLED_ROUNDS = 4
MOST_CHILDREN = {"importance": 1, "splitting": 16}
PILOT_CHILDREN = 3
# The states that a replicate visits after its first, on average, where the payoff lies beyond it.
STATES_PER_REPLICATE, PILOT_STATES_PER_REPLICATE = 2.0, 5.0
DEFENSIVE_SHARE = 0.1  # of those states, the ones that go by weight alone
UNAIMED_ROWS_PER_REPLICATE = 0.2
UNAIMED_PAYOFF = 0.01  # the share of all payoff that goes to blackouts whatever their size
SCORE_TRUST, TILT_TRUST = 0.8, 0.5  # see Survey.backed_up
DEEPER = 1000.0  # how much more effort a round gets after one that shed nothing
HEADROOM = 1.25  # the most that a state's worth can exceed its shed, in typical blackouts
EVERY_ROW = 1e100


class Pilot(NamedTuple):
    guide: Guide
    survey: Survey  # of its last rounds
    payoff_mw: Floats | None  # per node of the survey; None if no blackout was found


def train_guide(
    simulator: Simulator, method: Literal["importance", "splitting"], aim_mw: float, key: int
) -> Guide:
    """A guide toward blackouts of `aim_mw` or more, from a fixed amount of work on streams of its own."""
    pilot = run_pilot(simulator, aim_mw, key, affordable_share(simulator.model))
    return pilot.guide._replace(most_children=MOST_CHILDREN[method])


def affordable_share(model: CascadeModel) -> float:
    return min(max(FULL_PILOT_BRANCHES / len(model.limit_mw), LEAST_PILOT_SHARE), 1.0)


def run_pilot(simulator: Simulator, aim_mw: float, key: int, share: float) -> Pilot:
    """Visit this share of the states of a full pilot."""
    model, branches = simulator.model, len(simulator.model.limit_mw)
    guide = untrained = untrained_guide(model, aim_mw)
    surveys: list[Survey] = []
    for number, nodes in enumerate(ROUND_NODES, start=1):
        round_key, entries = stream_key(key, f"pilot round {number}"), ENTRIES_PER_NODE * nodes + 4 * branches
        tree = explore(simulator, guide, round_key, int(share * nodes), entries)
        surveys.append(survey_of(tree, model.curves, guide))
        survey = pooled(surveys[-POOLED_ROUNDS:])
        if (survey.weight * survey.quiet * survey.shed_mw).any():
            payoff_mw = _payoffs_mw(survey, aim_mw, power=2**number)
            guide = _improved(model, survey, guide, payoff_mw)
            states = PILOT_STATES_PER_REPLICATE if number < len(ROUND_NODES) else STATES_PER_REPLICATE
            guide = _budgeted(survey, guide, payoff_mw, states)._replace(most_children=PILOT_CHILDREN)
        else:
            guide = untrained._replace(least_effort=untrained.least_effort * DEEPER**number)
    return Pilot(guide, survey, payoff_mw) if guide.effort > 0 else Pilot(untrained, survey, None)


def untrained_guide(model: CascadeModel, aim_mw: float) -> Guide:
    """A guide that forces a first failure, and then favours nothing and stores every blackout."""
    branches = len(model.limit_mw)
    first_failures = float(model.curves.probability(model.base_loading).sum())
    return Guide(
        aim_mw=float(aim_mw),
        first_worth_mw=np.full(branches, 1e-9),
        open_score=np.zeros(branches),
        stress_score=np.zeros(branches),
        feature_score=np.zeros(FEATURES),
        scale_mw=1.0,
        overload_tilt=np.zeros((branches, 2)),
        effort=0.0,
        least_effort=1 / min(first_failures, 1.0) if first_failures else 1.0,
        rows_per_mw=EVERY_ROW,
        most_children=1,
    )


def _payoffs_mw(survey: Survey, aim_mw: float, power: int) -> Floats:
    """Per node, the payoff of ending there. An aim out of reach gives way to the largest shed seen."""
    shed_mw = survey.shed_mw
    level_mw = min(aim_mw, shed_mw[survey.weight * survey.quiet > 0].max())
    aimed_mw = shed_mw * np.minimum(shed_mw / level_mw, 1) ** power if level_mw else shed_mw
    aimed_share = survey.mean(survey.quiet * aimed_mw) / survey.mean(survey.quiet * shed_mw)
    return aimed_mw + UNAIMED_PAYOFF * aimed_share * shed_mw


def _improved(model: CascadeModel, survey: Survey, guide: Guide, payoff_mw: Floats) -> Guide:
    ending_mw = survey.quiet * payoff_mw
    guide = guide._replace(
        scale_mw=HEADROOM * survey.mean(ending_mw * survey.shed_mw) / survey.mean(ending_mw)
    )
    if guide.effort == 0:  # the first fit starts from one worth for all states
        usual_mw = survey.mean(ending_mw) / survey.mean(survey.depth == 1)
        guide = guide._replace(feature_score=np.log(usual_mw / guide.scale_mw) * np.eye(FEATURES)[0])
    for _ in range(2):  # the targets rest on the model, so they improve with it
        _, onward_mw = survey.backed_up(payoff_mw, worths_mw(survey, guide), SCORE_TRUST)
        guide = fit_scores(survey, guide, onward_mw)
    arrival_mw, _ = survey.backed_up(payoff_mw, worths_mw(survey, guide), TILT_TRUST)
    guide = fit_tilts(survey, guide, arrival_mw)
    return fit_first_worth(survey, guide, arrival_mw, model.grid.branches.base_flow_mw)


def _budgeted(survey: Survey, guide: Guide, payoff_mw: Floats, states: float) -> Guide:
    """Spend up to this many states on a replicate: most by their worth, and some as plain sampling would.

    Where first failures do most of the harm by themselves, the later states deserve fewer.
    """
    goes_on = np.maximum(-np.expm1(-survey.hazard), 1e-30)
    worth_mw, first = worths_mw(survey, guide), survey.depth == 1
    later_mw = survey.mean(first * goes_on * worth_mw)
    states *= np.sqrt(later_mw / (later_mw + survey.mean(first * survey.quiet * payoff_mw)))
    promise = survey.mean(goes_on * worth_mw**WORTH_POWER)
    return guide._replace(
        effort=(1 - DEFENSIVE_SHARE) * states / promise,
        least_effort=DEFENSIVE_SHARE * states / survey.mean(goes_on),
        rows_per_mw=UNAIMED_ROWS_PER_REPLICATE / survey.mean(survey.quiet * survey.shed_mw),
    )
