"""Choosing a method by trial: `sampling.method: auto`.

A trial of plain sampling shows how much work a precise answer would take. If that is little, no
pilot could pay for itself. Otherwise a pilot learns a guide, and a trial of that shows whether it
does better. Work is counted and never timed, so a seed gives the same choice on a busy machine.
"""

import math
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints, owners
from gridmaint.cascade.guide import Guide
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.paths import Paths, join_paths
from gridmaint.cascade.plain import build_hazards, sample_plain
from gridmaint.cascade.rare.event_tree import enumerate_event_tree
from gridmaint.cascade.rare.fit import worths_mw
from gridmaint.cascade.rare.focus import OVERLOAD_FACTOR, RANDOM_FACTOR, focused
from gridmaint.cascade.rare.pilot import (
    MOST_CHILDREN,
    ROUND_NODES,
    SCORE_TRUST,
    affordable_share,
    run_pilot,
)
from gridmaint.cascade.rare.sampler import sample_guided
from gridmaint.cascade.simulator import Simulator
from gridmaint.cascade.streams import stream_key

# The unit of work is one branch of one solved state. These are the costs of the rest, roughly.
ROW_WORK, DRAW_WORK, FIT_WORK = (
    20.0,
    0.5,
    80.0,
)  # a stored cascade, an empty draw, a state that is learnt from
TRIAL_CASCADES, TRIAL_REPLICATES, MOST_TRIAL_DRAWS = 8000, 200, 1 << 32
FEWEST_BLACKOUTS = 30
# Relative, on the risk. It takes about this to tell a plan from its nearest rivals.
WANTED_STDERR = 0.005
PILOT_BUDGET, SHORTEST_PILOT = 0.1, 0.25  # of the work that plain sampling needs, and of a full pilot
EVENT_TREE_NODES = 10_000  # beside a full pilot
# Against `splitting`. A larger replicate holds each kind of cascade nearer its due share, but makes
# the first round dearer, so a large grid gets less.
EFFORT = 10.0
SETTLED_SHARE = 0.85
# Where single failures shed load by themselves, a further one adds little more than its own worth.
INSECURE_SHARE, INSECURE_SYNERGY = 0.1, 1.5


class MethodChoice(NamedTuple):
    guide: Guide | None  # None for plain sampling
    reason: str


class MethodTrial(NamedTuple):
    blackouts: Paths
    replicates: int
    work: float  # for each replicate

    def variance(self, per_row: Floats) -> float:
        """Of a replicate's weighted sum."""
        _, replicate = np.unique(self.blackouts.replicate, return_inverse=True)
        terms = np.bincount(replicate, self.blackouts.weight * per_row)
        return float((terms**2).sum() / self.replicates - (terms.sum() / self.replicates) ** 2)

    def mean(self, per_row: Floats) -> float:
        return float((self.blackouts.weight * per_row).sum() / self.replicates)


def choose_method(model: CascadeModel, aim_mw: float, candidates: Ints | None, key: int) -> MethodChoice:
    """How best to learn what maintaining some of these branch numbers does to blackouts from `aim_mw`."""
    first_failure = -math.expm1(-build_hazards(model).first_stage[-1])
    if first_failure == 0:
        return MethodChoice(None, "no branch can fail")
    share = affordable_share(model)
    draws = math.ceil(min(share * TRIAL_CASCADES / first_failure, MOST_TRIAL_DRAWS))
    plain = _try(model, None, aim_mw, stream_key(key, "plain trial"), draws)
    full_pilot_work = share * (sum(ROUND_NODES) + EVENT_TREE_NODES) * (len(model.limit_mw) + FIT_WORK)
    pilots = _work_for_precision(plain) / full_pilot_work
    if pilots < 1:  # a short pilot and the first guided round cost about as much
        return MethodChoice(None, "it is too quick here for a pilot run to pay")

    length = min(max(PILOT_BUDGET * pilots, SHORTEST_PILOT), 1.0)
    guide = train_focused_guide(Simulator(model), aim_mw, candidates, key, share * length)
    if guide is None:
        return MethodChoice(None, "a pilot run found no blackout to aim at")
    guided = _try(model, guide, aim_mw, stream_key(key, "guided trial"), TRIAL_REPLICATES)
    if len(plain.blackouts.weight) < FEWEST_BLACKOUTS:
        return MethodChoice(guide, "a trial of plain sampling found too few blackouts")
    if _beats_plain(guided, guide, model.grid.branches.number, plain.work):
        return MethodChoice(guide, "it did better than plain sampling in a trial")
    return MethodChoice(None, "it did better than guided sampling in a trial")


def train_focused_guide(
    simulator: Simulator, aim_mw: float, candidates: Ints | None, key: int, share: float
) -> Guide | None:
    """A guide with a likely plan and an event tree, from this share of a pilot. None if nothing was shed."""
    guide, survey, payoff_mw = run_pilot(simulator, aim_mw, key, share)
    if payoff_mw is None:
        return None
    number = simulator.model.grid.branches.number
    arrival_mw, _ = survey.backed_up(payoff_mw, worths_mw(survey, guide), SCORE_TRUST)
    guide = focused(guide, survey, arrival_mw, np.isin(number, number if candidates is None else candidates))
    ending_mw = survey.quiet * payoff_mw
    if survey.mean(ending_mw * (survey.depth == 1)) > INSECURE_SHARE * survey.mean(ending_mw):
        guide = guide._replace(random_synergy=INSECURE_SYNERGY)
    effort = EFFORT * affordable_share(simulator.model)
    return guide._replace(
        effort=effort * guide.effort,
        least_effort=effort * guide.least_effort,
        most_children=MOST_CHILDREN["splitting"],
        settled_share=SETTLED_SHARE,
        event_tree=enumerate_event_tree(simulator, guide, math.ceil(share * EVENT_TREE_NODES)),
    )


def _try(model: CascadeModel, guide: Guide | None, aim_mw: float, key: int, replicates: int) -> MethodTrial:
    simulator = Simulator(model)  # a new one, since states that are kept would not be counted
    if guide is None:
        paths = join_paths(list(sample_plain(simulator, key, 0, replicates)))
    else:
        paths = join_paths(list(sample_guided(simulator, guide, key, 0, replicates)))
    work = int(simulator.dispatcher.count["solves"][0]) * len(model.limit_mw) + ROW_WORK * len(paths.weight)
    return MethodTrial(paths.blackouts(aim_mw), replicates, work / replicates + DRAW_WORK)


def _work_for_precision(trial: MethodTrial) -> float:
    loss_mw = trial.blackouts.loss_mw
    if len(loss_mw) < FEWEST_BLACKOUTS:
        return math.inf
    return trial.work * trial.variance(loss_mw) / (WANTED_STDERR * trial.mean(loss_mw)) ** 2


def _beats_plain(trial: MethodTrial, guide: Guide, number: Ints, plain_work: float) -> bool:
    """Compare squared error times work on the risk, and on about what the likely plan takes off it.

    The weighted rows give plain sampling's variance too, and better than its own trial would.
    """
    paths = trial.blackouts
    if len(paths.weight) == 0:
        return False
    is_likely = np.isin(paths.failed_branch, number[guide.likely_plan])
    log_factor = is_likely * np.log(np.where(paths.failed_stage == 0, RANDOM_FACTOR, OVERLOAD_FACTOR))
    after_mw = paths.loss_mw * np.exp(np.bincount(owners(paths.failed_start), log_factor))
    residual_mw = after_mw - paths.loss_mw * trial.mean(after_mw) / trial.mean(paths.loss_mw)
    guided, plain = trial.work**2, plain_work**2
    for term_mw in (paths.loss_mw, residual_mw if is_likely.any() else paths.loss_mw):
        guided *= trial.variance(term_mw)
        plain *= trial.mean(term_mw**2) - trial.mean(term_mw) ** 2
    return guided < plain
