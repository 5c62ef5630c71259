"""The grid drawn with the plan or the losses marked, and in close-up where it is too large to number."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from gridmaint.analysis.substations import Region
from gridmaint.base.arrays import Ints
from gridmaint.grid.model import Grid
from gridmaint.report.figures import BLUE, GREY, INK, VERMILION, WIDTH_INCHES
from gridmaint.report.positions import Points, adjacency, locate_buses, nearest_buses, place_buses
from gridmaint.report.text import shortened

MOST_NUMBERED_BUSES = 60
MOST_VECTOR_BUSES = 1000  # beyond this the background is an image, which keeps the page light
MOST_LABELS, WIDEST_LABEL = 12, 16
LARGEST_DISC, MOST_NAMED, FAINTEST_NAMED = (
    1300,
    6,
    0.02,
)  # in square points; of the substations that lose most
MOST_CLOSE_UPS, CLOSE_UP_BUSES = 9, 9
LEGEND_INCHES, CLOSE_UP_INCHES = 0.55, 2.15

LINE: dict[str, Any] = {"color": "#A9B1BA", "label": "Line"}
TRANSFORMER: dict[str, Any] = {"color": INK, "dashes": (2, 1), "label": "Transformer"}
CHOSEN: dict[str, Any] = {"color": VERMILION, "linewidth": 4, "solid_capstyle": "round", "label": "Maintain"}
LOAD_BUS: dict[str, Any] = {"marker": "o", "mfc": "white", "mec": GREY, "linestyle": "", "label": "Bus"}
SOURCE_BUS: dict[str, Any] = LOAD_BUS | {"marker": "s", "mfc": "#CDE7F7", "mec": BLUE, "label": "Generation"}
LOST: dict[str, Any] = LOAD_BUS | {"mfc": VERMILION, "alpha": 0.4, "ms": 12, "label": "Energy lost"}


def grid_map(grid: Grid, chosen: Mapping[str, Sequence[int]]) -> Figure:
    """`chosen` holds each asset's key and the positions of its branches, those most worth a label first."""
    buses, branches, first = len(grid.buses), grid.branches, [each[0] for each in chosen.values()]
    figure, axes, points = _whole_grid(grid, [branch for each in chosen.values() for branch in each])
    middles = (points[branches.from_index[first]] + points[branches.to_index[first]]) / 2
    if buses > MOST_NUMBERED_BUSES:  # a branch may be shorter than it is thick
        axes.plot(middles.real, middles.imag, "o", color=VERMILION, mfc="none", ms=11, mew=1.4, zorder=5)
    along = np.linspace(0, 1, 9 if buses <= MOST_VECTOR_BUSES else 2)[:, None]
    inked = (along * points[branches.from_index] + (1 - along) * points[branches.to_index]).ravel()
    _label(axes, inked, middles, [shortened(key, WIDEST_LABEL) for key in chosen][:MOST_LABELS])
    return figure


def loss_map(grid: Grid, substations: Sequence[Region]) -> Figure:
    """A disc for each substation, the greatest first, whose area follows the energy that it loses."""
    figure, axes, points = _whole_grid(grid, [], [LOST])
    at = np.array([points[each.buses].mean() for each in substations])
    share = (
        np.array([each.lost.before_mwh.mean for each in substations]).clip(0)
        / substations[0].lost.before_mwh.mean
    )
    axes.scatter(at.real, at.imag, LARGEST_DISC * share, VERMILION, alpha=0.4, linewidths=0.8, zorder=2.8)
    named = substations[: min(MOST_NAMED, int((share > FAINTEST_NAMED).sum()))]
    _label(axes, points, at[: len(named)], [shortened(each.name, WIDEST_LABEL) for each in named])
    return figure


def _whole_grid(
    grid: Grid, chosen: Sequence[int], marks: Sequence[dict[str, Any]] = ()
) -> tuple[Figure, Axes, Points]:
    points = locate_buses(grid)
    height = WIDTH_INCHES * float(np.clip(np.ptp(points.imag) / max(np.ptp(points.real), 1), 0.5, 0.9))
    figure, axes = _sheet(height, [CHOSEN] if chosen else marks)
    points = _fitted(points, WIDTH_INCHES, height, margin=0.35)
    _draw(axes, grid, np.arange(len(points)), points, chosen)
    return figure, axes, points


def close_ups(grid: Grid, chosen: Sequence[int], titles: Sequence[str]) -> Figure:
    """The buses around each of the first chosen branches."""
    chosen, branches = chosen[:MOST_CLOSE_UPS], grid.branches
    graph = adjacency(len(grid.buses), branches.from_index, branches.to_index)
    across = 2 if len(chosen) <= 4 else 3
    down, width = math.ceil(len(chosen) / across), WIDTH_INCHES / across
    figure, axes = _sheet(CLOSE_UP_INCHES * down, [CHOSEN])
    for place, (index, title) in enumerate(zip(chosen, titles, strict=False)):
        ends = np.array([branches.from_index[index], branches.to_index[index]])
        buses = np.sort(nearest_buses(graph, ends, CLOSE_UP_BUSES))
        row, column = divmod(place, across)
        corner, height = complex(column * width, (down - row - 1) * CLOSE_UP_INCHES), 0.88 * CLOSE_UP_INCHES
        points = corner + _fitted(place_buses(graph[buses][:, buses]), width, height, margin=0.25)
        axes.text(corner.real + width / 2, corner.imag + height, title, color=VERMILION, ha="center")
        _draw(axes, grid, buses, points, [index])
    return figure


def _sheet(height_inches: float, marks: Sequence[dict[str, Any]]) -> tuple[Figure, Axes]:
    """A legend, and below it bare axes that are measured in inches."""
    figure = Figure(figsize=(WIDTH_INCHES, height_inches + LEGEND_INCHES))
    kinds = [LINE, TRANSFORMER, LOAD_BUS, SOURCE_BUS]
    handles = [Line2D([], [], **kind) for kind in (*marks, *kinds)]
    figure.legend(handles=handles, loc="upper center", ncols=5, columnspacing=1.2, handlelength=1.5)
    axes = figure.add_axes((0, 0, 1, height_inches / figure.get_figheight()))
    axes.set(xlim=(0, WIDTH_INCHES), ylim=(0, height_inches))
    axes.set_axis_off()
    return figure, axes


def _fitted(points: Points, width: float, height: float, margin: float) -> Points:
    """The points, moved and scaled to fill a box whose lower left corner is at 0."""
    low, high = complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())
    span = high - low
    scale = min((width - 2 * margin) / max(span.real, 1), (height - 2 * margin) / max(span.imag, 1))
    return (points - (low + high) / 2) * scale + complex(width, height) / 2


def _draw(axes: Axes, grid: Grid, buses: Ints, points: Points, chosen: Sequence[int]) -> None:
    """These buses at these points, and the branches among them."""
    branches, is_numbered = grid.branches, len(buses) <= MOST_NUMBERED_BUSES
    at = np.full(len(grid.buses), np.nan, dtype=complex)
    at[buses] = points
    size = float(np.clip(70 / math.sqrt(len(buses)), 0.8, 7))
    shown = np.isin(branches.from_index, buses) & np.isin(branches.to_index, buses)
    fine: dict[str, Any] = {
        "linewidth": np.clip(size / 5, 0.3, 1.2),
        "rasterized": len(buses) > MOST_VECTOR_BUSES,
    }
    for which, kind in (
        (shown & ~branches.is_transformer, LINE | fine),
        (shown & branches.is_transformer, TRANSFORMER | fine),
        (list(chosen), CHOSEN | {"zorder": 2.5 if is_numbered else 4}),
    ):
        start, end = at[branches.from_index[which]], at[branches.to_index[which]]
        path = np.column_stack([start, end, start * np.nan]).ravel()  # one artist, with breaks
        axes.plot(path.real, path.imag, **kind)
    generates = grid.buses.generation_mw[buses] > 0
    if is_numbered:
        for point, number, is_source in zip(points, grid.buses.number[buses], generates, strict=True):
            kind = SOURCE_BUS if is_source else LOAD_BUS
            shape = "square,pad=0.2" if is_source else "round,pad=0.2,rounding_size=0.6"
            frame = {"boxstyle": shape, "fc": kind["mfc"], "ec": kind["mec"], "lw": 0.7}
            axes.text(point.real, point.imag, str(number), size=7.5, ha="center", va="center", bbox=frame)
        return
    for which, kind in ((~generates, LOAD_BUS), (generates, SOURCE_BUS)):
        axes.plot(points.real[which], points.imag[which], ms=size, mew=size / 6, **kind | fine)


def _label(axes: Axes, inked: Points, middles: Points, texts: Sequence[str]) -> None:
    """Give each text the clearest spot near its branch, with a leader."""
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    offsets = np.outer([0.4, 0.6, 0.85, 1.2], np.exp(2j * np.pi * np.arange(16) / 16)).ravel()
    taken = middles
    for middle, text in zip(middles, texts, strict=False):
        spots = middle + offsets
        edge = np.min([spots.real - left, right - spots.real, spots.imag - bottom, top - spots.imag], axis=0)
        clear_of_labels = np.minimum(abs(spots[:, None] - taken).min(axis=1), 0.6)
        clear_of_ink = np.minimum(abs(spots[:, None] - inked).min(axis=1), 0.3)
        merit = 5 * clear_of_labels + 3 * clear_of_ink - abs(offsets) - 10 * (edge < 0.3)
        spot = spots[merit.argmax()]
        taken = np.append(taken, spot)
        axes.plot([middle.real, spot.real], [middle.imag, spot.imag], color=VERMILION, lw=0.8, zorder=2.6)
        frame = {"boxstyle": "round,pad=0.25", "fc": "white", "ec": VERMILION, "lw": 1.4}
        axes.text(spot.real, spot.imag, text, weight="bold", ha="center", va="center", bbox=frame, zorder=6)
