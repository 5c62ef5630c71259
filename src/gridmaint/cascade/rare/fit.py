"""Fitting a guide to a survey: the worth of states, the tilts, and the worth of first failures."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from gridmaint.base.arrays import Floats, owners
from gridmaint.cascade.guide import Guide
from gridmaint.cascade.rare.proposal import KEPT_SHED, MOST_SCORE
from gridmaint.cascade.rare.survey import Survey, logistic, tilt_between

# Ridge penalties: a branch's coefficient counts for little until it has been seen this often.
OPEN_RIDGE, STRESS_RIDGE, FEATURE_RIDGE, TILT_RIDGE = 20.0, 1.0, 0.1, 15.0
SCORE_STEPS, TILT_STEPS = 15, 6
MOST_SURPRISE = 20.0  # no one outcome counts for more than this many ordinary ones
MOST_TILT = 2.0
DEFENSIVE_WORTH = 0.2  # what is added to every first failure's worth, as a share of the usual one
EMPHASIS = 0.3  # errors count for more in states of more worth, by this power of it


def scores(survey: Survey, guide: Guide) -> Floats:
    by_branch = survey.is_open @ guide.open_score + survey.overload @ guide.stress_score
    return (by_branch + (survey.features * guide.feature_score).sum(axis=1)).clip(-MOST_SCORE, MOST_SCORE)


def worths_mw(survey: Survey, guide: Guide) -> Floats:
    """Per node, what `proposal.worth_mw` would give under this guide."""
    least_mw, span_mw = _worth_range_mw(survey, guide)
    return least_mw + span_mw * logistic(scores(survey, guide))


def fit_scores(survey: Survey, guide: Guide, onward_mw: Floats) -> Guide:
    """Move the worth toward `onward_mw`, by a gamma regression: it is relative errors that cost."""
    nodes = np.flatnonzero((survey.children > 0) & (survey.depth > 0))
    if len(nodes) == 0:
        return guide
    target_mw, emphasis = onward_mw[nodes], worths_mw(survey, guide)[nodes] ** EMPHASIS
    count = survey.children[nodes] * emphasis / emphasis.mean()
    least_mw, span_mw = (bound[nodes] for bound in _worth_range_mw(survey, guide))
    design = sparse.hstack([survey.is_open, survey.overload, sparse.csr_array(survey.features)], "csr")[nodes]
    branches, features = len(guide.open_score), len(guide.feature_score)
    ridge = np.repeat([OPEN_RIDGE, STRESS_RIDGE, FEATURE_RIDGE], [branches, branches, features])
    start = np.concatenate([guide.open_score, guide.stress_score, guide.feature_score])

    # Steps are taken on centred, scaled columns, with the first feature (a constant) making up for it.
    constant, centre = 2 * branches, design.T @ count / count.sum()
    centre[constant] = 0.0
    unit = 1 / np.sqrt(np.abs(design.power(2).T @ count - centre**2 * count.sum()) + ridge)

    def moved(step: Floats) -> Floats:
        coefficients = start + unit * step
        coefficients[constant] -= (centre * unit * step).sum()
        return coefficients

    def deviance(step: Floats) -> tuple[float, Floats]:
        coefficients = moved(step)
        high = logistic((design @ coefficients).clip(-MOST_SCORE, MOST_SCORE))
        worth_mw = least_mw + span_mw * high
        slope = count * (1 - target_mw / worth_mw) * span_mw * high * (1 - high) / worth_mw
        gradient = design.T @ slope + ridge * coefficients
        value = (count * (target_mw / worth_mw + np.log(worth_mw))).sum() + (
            ridge * coefficients**2
        ).sum() / 2
        return value, unit * (gradient - centre * gradient[constant])

    fitted = np.split(moved(_descend(deviance, len(start), SCORE_STEPS)), [branches, constant])
    return guide._replace(open_score=fitted[0], stress_score=fitted[1], feature_score=fitted[2])


def fit_tilts(survey: Survey, guide: Guide, arrival_mw: Floats) -> Guide:
    """The cross-entropy method: make branches overload as often as they do in the outcomes that pay."""
    nodes = np.flatnonzero(survey.depth > 1)
    parents = survey.parent[nodes]
    true, drawn = survey.overload[parents], survey.drawn_overload[parents]
    if true.nnz == 0:
        return guide
    stage, branch, true_odds = owners(true.indptr), true.indices, true.data / (1 - true.data)
    high = logistic(scores(survey, guide))[parents[stage]]
    overload_hazard = np.bincount(stage, -np.log1p(-true.data), len(nodes))
    random_hazard = np.maximum(survey.hazard[parents] - overload_hazard, 1e-12)

    def failure_rates(odds: Floats) -> tuple[Floats, float]:
        """How often each branch fails given that something does, and the log of the normaliser."""
        hazard = random_hazard + np.bincount(stage, np.log1p(odds), len(nodes))
        goes_on = -np.expm1(-hazard)
        return odds / (1 + odds) / goes_on[stage], (hazard + np.log(goes_on)).sum()

    def per_tilt(low_part: Floats, high_part: Floats) -> Floats:
        totals = [np.bincount(branch, part, len(guide.overload_tilt)) for part in (low_part, high_part)]
        return np.column_stack(totals)

    # The rates as drawn are known, so only the departures from them are estimated, with far less noise.
    surprise = survey.likelihood_ratio[nodes] * arrival_mw[nodes] / worths_mw(survey, guide)[parents]
    surprise = np.minimum(surprise, MOST_SURPRISE)
    if not surprise.any():
        return guide
    drawn_rate, _ = failure_rates(drawn.data / (1 - drawn.data))
    failed = survey.failed[nodes[stage], branch]
    wanted_rate = drawn_rate + (surprise / surprise.mean() - 1)[stage] * (failed - drawn_rate)
    spread = np.abs(drawn_rate * (1 - drawn_rate))
    unit = 1 / np.sqrt(per_tilt(spread * (1 - high) ** 2, spread * high**2) + TILT_RIDGE)

    def cross_entropy(step: Floats) -> tuple[float, Floats]:
        tilts = guide.overload_tilt + unit * step.reshape(unit.shape)
        tilt = tilt_between(tilts, branch, high)
        rate, normaliser = failure_rates(true_odds * np.exp(tilt))
        excess = rate - wanted_rate
        gradient = per_tilt(excess * (1 - high), excess * high) + TILT_RIDGE * tilts
        value = normaliser - (wanted_rate * tilt).sum() + TILT_RIDGE * (tilts**2).sum() / 2
        return value, (unit * gradient).ravel()

    step = _descend(cross_entropy, unit.size, TILT_STEPS).reshape(unit.shape)
    return guide._replace(overload_tilt=(guide.overload_tilt + unit * step).clip(-MOST_TILT, MOST_TILT))


def fit_first_worth(survey: Survey, guide: Guide, arrival_mw: Floats, base_flow_mw: Floats) -> Guide:
    """The mean payoff after each first failure. Branches that fail together share theirs by their worth."""
    nodes = survey.generations[1]
    failed, weight = survey.failed[nodes], survey.weight[nodes]
    usual_mw = (weight * arrival_mw[nodes]).sum() / (failed.T @ weight).sum()
    total_mw = guide.first_worth_mw * (failed.T @ (arrival_mw[nodes] / (failed @ guide.first_worth_mw)))
    # Half an imagined draw of the usual worth speaks for the branches that were seldom drawn.
    mean_mw = (total_mw + usual_mw / 2) / (failed.sum(axis=0) + 1 / 2)
    # No branch is written off, least of all one that carries much.
    size = np.abs(base_flow_mw) + np.abs(base_flow_mw).mean() / 2 + 1e-9
    return guide._replace(first_worth_mw=mean_mw + DEFENSIVE_WORTH * usual_mw * size / size.mean())


def _worth_range_mw(survey: Survey, guide: Guide) -> tuple[Floats, Floats]:
    least_mw = KEPT_SHED * survey.shed_mw * (survey.shed_mw >= guide.aim_mw)
    return least_mw, survey.shed_mw + guide.scale_mw - least_mw


def _descend(objective: Callable[[Floats], tuple[float, Floats]], size: int, steps: int) -> Floats:
    from scipy.optimize import minimize  # slow to import, and sampling jobs never need it

    return minimize(objective, np.zeros(size), jac=True, method="L-BFGS-B", options={"maxiter": steps}).x
