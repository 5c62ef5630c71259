"""What all figures share: the style, the palette, and how they are saved and embedded.

    with style():
        figure, axes = new_figure()
        axes.plot(x, y, color=BLUE)
        picture = save_figure(figure, folder / "figures", "name")

Nothing here touches pyplot, so drawing a report leaves a notebook's own figures alone.
"""

import base64
import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from gridmaint.base.arrays import Floats
from gridmaint.base.estimate import Estimate
from gridmaint.files.atomic import atomic_path
from gridmaint.report import fonts
from gridmaint.store.layout import FIGURE_FORMATS

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY)
INK, GREY, PALE = "#1C2530", "#66707A", "#DFE3E8"
BAND_ALPHA = 0.18

WIDTH_INCHES = 6.4

_STYLE: dict[str, Any] = {
    "font.family": "sans-serif",
    "font.sans-serif": [fonts.FONT, *fonts.STAND_INS],
    "font.size": 10.5,
    "text.parse_math": False,  # a dollar sign in a user's name is a dollar sign
    "text.color": INK,
    "axes.prop_cycle": f"cycler(color={list(PALETTE)})",
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.titlesize": "medium",
    "axes.titley": 1.0,  # else every drawing measures all that a title might have to clear
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": PALE,
    "grid.linewidth": 0.6,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "lines.linewidth": 1.8,
    "lines.markersize": 5.5,
    "legend.frameon": False,
    "savefig.dpi": 160,
    "svg.fonttype": "none",  # text stays text
    "svg.hashsalt": "gridmaint",  # equal results give equal files
}


@dataclass(frozen=True)
class Picture:
    """A saved figure, for the `figure` macro of the templates."""

    name: str  # of its files, less the suffix
    uri: str  # the whole SVG, so that a page needs no other file


@contextmanager
def style() -> Iterator[None]:
    """Figures must be both drawn and saved inside this block. It overrides a user's matplotlibrc."""
    with matplotlib.style.context(["default", _STYLE]):
        yield


def new_figure(height_inches: float = 3.6) -> tuple[Figure, Axes]:
    """One set of axes. For several panels, start from `blank_figure`."""
    figure = blank_figure(height_inches)
    return figure, figure.add_subplot()


def blank_figure(height_inches: float = 3.6) -> Figure:
    return Figure(figsize=(WIDTH_INCHES, height_inches), layout="constrained")


def log_scale(axes: Axes, which: str) -> None:
    """Make "x", "y" or "xy" logarithmic, with plain labels: the usual ones need mathtext, which is off."""
    for name in which:
        axes.set(**{f"{name}scale": "log"})
        axis = axes.xaxis if name == "x" else axes.yaxis
        axis.set_major_locator(_RoundLogLocator())
        axis.set_major_formatter(lambda value, _: tick_text(value))
        axis.set_minor_locator(NullLocator())


class _RoundLogLocator(LogLocator):
    """Powers of ten, with 2 and 5 between them on a short axis, and even steps on a shorter one."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        span = max(vmin, vmax) / min(vmin, vmax)
        if span < 5:
            ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(vmin, vmax)
            return [tick for tick in ticks if tick > 0]
        return LogLocator(subs=(1, 2, 5) if span < 250 else (1,), numticks=9).tick_values(vmin, vmax)


def tick_text(value: float) -> str:
    """`0.01`, `20,000`, and `10⁻⁵` where the zeros would be hard to count."""
    if value == 0 or 1e-3 <= abs(value) < 1e6:
        return f"{value:,.6g}"
    mantissa, exponent = (float(part) for part in f"{value:.2e}".split("e"))
    power = "10" + f"{exponent:.0f}".translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return power if mantissa == 1 else f"{mantissa:g}×{power}"


def label_rows(axes: Axes, names: Sequence[str]) -> None:
    """Name the rows at 0, 1, 2 ... from the top. Only such free texts may hold a user's words."""
    for place, name in enumerate(names):
        where = axes.get_yaxis_transform()
        axes.annotate(name, (0, place), (-6, 0), where, "offset points", ha="right", va="center")
    axes.set(yticks=[], ylim=(len(names) - 0.4, -0.6))


def mean_and_error(estimates: Sequence[Estimate], confidence: float) -> tuple[Floats, Floats]:
    return (
        np.array([each.mean for each in estimates]),
        np.array([each.half_width(confidence) for each in estimates]),
    )


def save_figure(figure: Figure, folder: Path, name: str) -> Picture:
    """Write `name.svg` and `name.png` in `folder`."""
    svg, png = io.BytesIO(), io.BytesIO()
    with fonts.missing_glyphs_allowed():
        if engine := figure.get_layout_engine():
            engine.execute(figure)
            figure.set_layout_engine(None)  # with any engine, each file would be drawn twice
        figure.savefig(svg, format="svg", metadata={"Date": None})
    for axes in figure.axes:
        for text in (*axes.texts, axes.xaxis.label):
            fonts.fit_to_installed_fonts(text)
    figure.savefig(png, format="png", pil_kwargs={"compress_level": 3})
    for suffix, content in (("svg", svg), ("png", png)):
        with atomic_path(folder / f"{name}.{suffix}") as scratch:
            scratch.write_bytes(content.getvalue())
    return Picture(name, "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode())


def remove_figures(folder: Path, names: Iterable[str]) -> None:
    """Delete the files that `save_figure` would write under these names."""
    for name in names:
        for suffix in FIGURE_FORMATS:
            (folder / f"{name}.{suffix}").unlink(missing_ok=True)
