"""A Monte Carlo estimate, which never travels without its error."""

import math
from dataclasses import dataclass
from statistics import NormalDist

from gridmaint.base.arrays import Floats

ROUNDING = 1e-9  # of a mean: a smaller error is that of the arithmetic, and the result is exact
UNSEEN_DRAW = 5.0  # times the mean: about the largest of a year's draws on ACTIVSg10k, before any is summed


def z_score(confidence: float) -> float:
    """The half-width of a two-sided normal interval, in standard errors."""
    return NormalDist().inv_cdf((1 + confidence) / 2)


@dataclass(frozen=True)
class Estimate:
    """A Monte Carlo mean and its standard error."""

    mean: float
    stderr: float

    def half_width(self, confidence: float = 0.95) -> float:
        return z_score(confidence) * self.stderr

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        return self.mean - self.half_width(confidence), self.mean + self.half_width(confidence)

    def scaled(self, factor: float) -> "Estimate":
        return Estimate(self.mean * factor, self.stderr * abs(factor))

    def text(self, confidence: float = 0.95) -> str:
        """`mean ± half-width`, with no more digits than the error supports."""
        half_width = self.half_width(confidence)
        if half_width <= ROUNDING * abs(self.mean):
            return f"{self.mean:,.0f} ± 0" if abs(self.mean) >= 1000 else f"{self.mean:z.4g} ± 0"
        # An error that starts with 1 or 2 needs a second digit; rounding would change it too much.
        decimals = -math.floor(math.log10(half_width / 3))
        mean, error = (round(value, decimals) + 0.0 for value in (self.mean, half_width))
        shown = max(decimals, 0)
        return f"{mean:,.{shown}f} ± {error:,.{shown}f}"

    def __str__(self) -> str:
        return self.text()


def mean_of(values: Floats, samples: int, *, heavy_tailed: bool = False, exact: float = 0.0) -> Estimate:
    """`exact`, plus the mean over `samples` independent replicates, of which all but `values` are zero.

    A heavy-tailed sample often lacks its rare large draws, and then understates its mean and its variance
    both. So its 95% interval allows for one more draw like its furthest, in both (after Fay and Feuer).
    What is left beside an exact part may have shown no large draw at all, so that part sets a least size.
    """
    mean, zeros = float(values.sum()) / samples, samples - len(values)
    squares = float(((values - mean) ** 2).sum()) + zeros * mean**2
    stderr = math.sqrt(squares / max(samples - 1, 1) / samples)
    if heavy_tailed:
        least = max(abs(mean) if zeros else 0, UNSEEN_DRAW * abs(exact))
        furthest = float(abs(values - mean).max(initial=least)) / samples
        stderr = math.hypot(stderr, furthest) + furthest / z_score(0.95)
    return Estimate(exact + mean, stderr)


def ratio_of(
    numerator: Floats,
    denominator: Floats,
    samples: int,
    *,
    heavy_tailed: bool = False,
    exact: tuple[float, float] = (0.0, 0.0),
) -> Estimate:
    """The ratio of two means over the same replicates, with its paired error by the delta method."""
    total = float(denominator.sum()) + samples * exact[1]
    if total == 0:
        return Estimate(0.0, 0.0)
    ratio = (float(numerator.sum()) + samples * exact[0]) / total
    residual = mean_of(
        numerator - ratio * denominator, samples, heavy_tailed=heavy_tailed, exact=ratio * exact[1]
    )
    return Estimate(ratio, residual.stderr * samples / total)
