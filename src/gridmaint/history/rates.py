"""Each branch's rate of outages, pooled with its kind so that a short log does not mislead.

A rate is gamma around a mean, so a count is negative binomial. For lines and for transformers apart,

    mean = level * (1 - w + w * size) * exp(offset of its voltage + slope * age)

where `size` is a line's length over the average. These parameters are themselves uncertain, and are averaged
over by importance sampling around their mode. So is whether voltage and age matter at all: the models with
and without them are weighed by their evidence.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, stats
from scipy.special import digamma, expit, gammaln, logsumexp, polygamma, softmax

from gridmaint.base.arrays import Bools, Floats, Ints
from gridmaint.history.interval import TAILS
from gridmaint.history.log import BranchInventory

_DRAWS = 600
_MOST_VOLTAGES = 8  # the rarer ones have no offset
# Normal priors, as a mean and a standard deviation. They matter only where a kind has few outages.
_LEVEL_SPREAD = 1.5  # of its logarithm, around the kind's plain rate
_LOG_SHAPE = (np.log(2.5), 1.2)
_LOGIT_W = (0.0, 1.5)
_VOLTAGE_OFFSET = (0.0, 0.5)
_AGE_SLOPE = (0.0, 0.015)  # a year


@dataclass(frozen=True)
class Rates:
    """Outages a year, for each branch: the posterior's mean and interval."""

    mean: Floats
    low: Floats
    high: Floats


def pooled_rates(inventory: BranchInventory, count: Ints, years: Floats) -> Rates:
    moments = np.zeros((4, len(inventory)))
    for kind, chosen in inventory.kinds.items():
        size = line_sizes(inventory, chosen) if kind == "line" else np.ones(chosen.sum())
        covariates, priors = _covariates(inventory, chosen)
        models = [
            _posterior(count[chosen], years[chosen], size, covariates[:terms], priors[:terms])
            for terms in sorted({0, len(priors)})
        ]
        weights = softmax([evidence for evidence, _ in models])
        moments[:, chosen] = np.tensordot(weights, [own for _, own in models], 1)
    # The posterior is a mixture of gammas. The one gamma with its mean and variance has its upper tail,
    # and the one with those of its logarithm has its lower.
    mean, square, mean_log, square_log = moments
    variance = square - mean**2
    high = stats.gamma.ppf(TAILS[1], mean**2 / variance, scale=variance / mean)
    shapes = np.geomspace(1e7, 0.02, 4000)
    shape = np.interp(square_log - mean_log**2, polygamma(1, shapes), shapes)
    low = stats.gamma.ppf(TAILS[0], shape, scale=np.exp(mean_log - digamma(shape)))
    return Rates(mean, low, high)


def line_sizes(inventory: BranchInventory, chosen: Bools) -> Floats:
    """Lengths over their mean. Reactance stands in for a missing one, and failing that the mean."""
    length, reactance, kv = inventory.length[chosen], inventory.reactance[chosen], inventory.kv[chosen]
    size = reactance if np.isnan(length).all() else length.copy()
    for voltage in np.unique(np.nan_to_num(kv[np.isnan(size)])):
        alike = np.nan_to_num(kv) == voltage
        if (known := alike & (length > 0) & (reactance > 0)).any():
            missing = alike & np.isnan(size)
            size[missing] = reactance[missing] * np.median(length[known] / reactance[known])
    return np.nan_to_num(size / np.nanmean(size), nan=1) if (size > 0).any() else np.ones(len(size))


def _covariates(inventory: BranchInventory, chosen: Bools) -> tuple[Floats, Floats]:
    """A row for each term of the exponent, and the prior of each term."""
    kv, age = inventory.kv[chosen], inventory.age_years[chosen]
    voltages, branches = np.unique(kv[kv > 0], return_counts=True)
    commonest = voltages[np.argsort(-branches, kind="stable")[:_MOST_VOLTAGES]]
    terms = [(kv == voltage, _VOLTAGE_OFFSET) for voltage in commonest if len(voltages) > 1]
    if not np.isnan(age).all():
        terms.append((np.nan_to_num(age - np.nanmean(age)), _AGE_SLOPE))
    values = np.array([values for values, _ in terms], dtype=float).reshape(len(terms), len(kv))
    return values, np.array([prior for _, prior in terms]).reshape(-1, 2)


def _posterior(
    count: Ints, years: Floats, size: Floats, covariates: Floats, their_priors: Floats
) -> tuple[float, Floats]:
    """The model's log evidence, and the mean and mean square of each rate and its logarithm.

    Parameters are counted in standard deviations of their priors.
    """
    level = (np.log((count.sum() + 0.5) / years.sum()), _LEVEL_SPREAD)
    centre, spread = np.vstack([level, _LOG_SHAPE, _LOGIT_W, their_priors]).T
    counts, which, repeats = np.unique(count, return_inverse=True, return_counts=True)

    def gamma_of(point: Floats) -> tuple[float, Floats]:
        """The shape and the rate of the gamma that each branch's rate is drawn from."""
        log_level, log_shape, logit_w, *slopes = centre + spread * np.clip(point, -10, 10)
        mean = np.exp(log_level + slopes @ covariates) * (expit(-logit_w) + expit(logit_w) * size)
        return np.exp(log_shape), np.exp(log_shape) / mean

    def surprise(point: Floats) -> float:
        """Minus the logarithm of the posterior."""
        shape, rate = gamma_of(point)
        fit = repeats @ (gammaln(shape + counts) - gammaln(shape))
        fit -= shape * np.log1p(years / rate).sum() + count @ np.log1p(rate / years)
        return point @ point / 2 - fit

    mode = optimize.minimize(surprise, np.zeros(len(centre)), method="BFGS", jac="3-point").x
    curvature = optimize.approx_fprime(mode, lambda at: optimize.approx_fprime(at, surprise, 1e-3), 1e-3)
    stiffness, axes = np.linalg.eigh(np.atleast_2d(curvature + curvature.T) / 2)
    proposal = stats.multivariate_t(mode, axes / np.maximum(stiffness, 0.5) @ axes.T, df=6, seed=0)
    points = proposal.rvs(_DRAWS // 2)
    points = np.vstack([points, 2 * mode - points])
    log_weights = -np.array([surprise(point) for point in points]) - proposal.logpdf(points)

    moments = np.zeros((4, len(count)))
    for point, weight in zip(points, softmax(log_weights), strict=True):
        shape, rate = gamma_of(point)
        given = (shape + count) / (rate + years)
        log = digamma(shape + counts)[which] - np.log(rate + years)
        squares = given * (given + 1 / (rate + years)), log**2 + polygamma(1, shape + counts)[which]
        moments += weight * np.array([given, squares[0], log, squares[1]])
    return logsumexp(log_weights) - len(centre) / 2 * np.log(2 * np.pi), moments
