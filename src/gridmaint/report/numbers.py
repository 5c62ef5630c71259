"""Numbers as a page shows them: with real minus signs, and never split over two lines."""

import re
from decimal import Decimal

from gridmaint.base.arrays import Floats
from gridmaint.base.estimate import Estimate

NO_BREAK_SPACE = "\u00a0"


def estimate(value: Estimate, confidence: float) -> str:
    """`2.72 ± 0.25`."""
    return typeset(value.text(confidence))


def estimate_percent(fraction: Estimate, confidence: float) -> str:
    """`15 ± 4%`."""
    return estimate(fraction.scaled(100), confidence) + "%"


def percent(fraction: float, decimals: int | None = None) -> str:
    """`9.5%` with one decimal. With None, a setting such as `97.5%` keeps the digits that it has."""
    return typeset(f"{100 * fraction:.6g}%" if decimals is None else f"{fraction:z,.{decimals}%}")


def number(value: float, digits: int = 4) -> str:
    """`79,613`, `23,849` or `0.0025`: so many significant digits, but all of those before the point."""
    is_whole = abs(value) >= 10 ** (digits - 1)
    return typeset(f"{value:,.0f}" if is_whole else f"{value:z,.{digits}g}")


def amount(value: float) -> str:
    """A cost or a limit, which has no sampling error to round to: `1,200.5`."""
    return number(value, 12)


def span(values: Floats, digits: int = 3) -> str:
    """`0.4`, or `0.02 to 0.4`. It stands in prose, so it has no exponent."""
    low, high = (
        typeset(f"{Decimal(f'{value:.{digits}g}'):f}") if 0 < abs(value) < 1e-4 else number(value, digits)
        for value in (values.min(), values.max())
    )
    return low if low == high else f"{low} to {high}"


def figures_in(sentence: str) -> str:
    """The same care for the figures of a plain sentence. A date and a name keep their hyphens."""
    return re.sub(r"(?<!\S)-(?=\W?\d)", "−", sentence).replace(" ± ", f"{NO_BREAK_SPACE}±{NO_BREAK_SPACE}")


def typeset(text: str) -> str:
    return text.replace("-", "−").replace(" ", NO_BREAK_SPACE)
