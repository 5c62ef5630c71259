"""Why an asset is in the plan: the blackouts that maintaining it averts, stage by stage."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints, scrambled
from gridmaint.base.estimate import Estimate, ratio_of
from gridmaint.cascade.paths import Paths
from gridmaint.cascade.roles import STANDING, asset_failures
from gridmaint.risk.matrices import RiskMatrices

MOST_STAGES = 6  # told in full
MOST_FAILURES = 4  # named in one stage
MINOR_SHARE = 0.1  # of the weightiest role: below this a role is mostly coincidence
TABLE_DRAWS = 3

When = Literal["standing", "first", "later"]
WHENS: tuple[When, ...] = ("standing", "first", "later")


class Opening(NamedTuple):
    branch: int
    loading: float | None  # flow over rating; None where it was not on its ramp
    cause: int  # as `cascade.paths` counts them
    stuck: int  # the branch whose breaker stuck, or 0


@dataclass(frozen=True)
class Chapter:
    """One stage, or a run of them from `first` to `last` that is passed over. They count from 1."""

    first: int
    last: int
    named: tuple[Opening, ...]
    unnamed: int  # further branches that open
    shed_mw: float  # afterwards


@dataclass(frozen=True)
class Story:
    """One course that a blackout took."""

    replicates: int  # in which it took just this course
    loss_mw: float
    failures: int
    stages: list[Chapter]  # none where load only waits for a repair
    # These are of a year.
    snapshot: int  # from 1: the first in which the course was drawn
    standing: list[int]  # events
    units_out: int
    weather: int
    first_event: int
    shed_before_mw: float


@dataclass(frozen=True)
class Role:
    """The blackouts in which an asset is already out, or fails first, or fails later."""

    when: When
    blackouts: int
    reduction: Estimate  # of the whole risk, by maintaining it alone
    stories: list[Story]  # the courses that give most of that; none in a minor role


@dataclass(frozen=True)
class Account:
    """Where an asset's reduction comes from. The parts add up to it."""

    roles: list[Role]  # the weightiest first
    survived: Estimate  # below zero: a blackout that it survives is likelier once it is maintained


@dataclass(frozen=True)
class TableDraw:
    """A blackout in another simulator's table, whose stages are not stored."""

    draw: int
    loss_mw: float
    ratio: float  # its likelihood after maintenance, over that before


class _Courses(NamedTuple):
    key: Ints  # per blackout: equal where the same assets stand out, and fail in the same stages
    # Per failure of a wanted asset:
    row: Ints
    asset: Ints
    stage: Ints


class _Group(NamedTuple):
    """A role, as rows of the matrices."""

    when: When
    rows: Ints
    reduction: Estimate
    courses: list[Ints]


def account_for(
    read_paths: Callable[[], Iterable[Paths]],
    matrices: RiskMatrices,
    asset_of: dict[int, int],
    threshold_mw: float,
) -> dict[int, Account]:
    """An account of each column in `asset_of`.

    `matrices` were built from these paths at this threshold. The paths are read once to choose and
    once to tell, so that only a batch is ever in memory.
    """
    courses = _courses(_blackouts(read_paths(), threshold_mw), list(asset_of.values()))
    chosen = {column: _groups(courses, matrices, column, asset) for column, asset in asset_of.items()}
    wanted = {int(alike[0]) for groups in chosen.values() for group in groups for alike in group.courses}
    paths = _pick(_blackouts(read_paths(), threshold_mw), wanted)

    def replicates(rows: Ints) -> int:
        return len(np.unique(matrices.replicate[rows]))

    def story(alike: Ints, asset: int) -> Story:
        path = paths[alike[0]]
        return Story(
            replicates=replicates(alike),
            loss_mw=float(path.whole_loss_mw[0]),
            failures=len(path.failed_branch),
            stages=tell(path, asset),
            snapshot=int(path.snapshot[0]),
            standing=path.event_standing.tolist(),
            units_out=len(path.unit_standing),
            weather=int(path.weather[0]),
            first_event=int(path.first_event[0]),
            shed_before_mw=float(path.shed_before_mw[0]),
        )

    def role(group: _Group, asset: int) -> Role:
        stories = [story(alike, asset) for alike in group.courses]
        return Role(group.when, replicates(group.rows), group.reduction, stories)

    def account(column: int, asset: int) -> Account:
        survived = np.delete(np.arange(len(courses.key)), courses.row[courses.asset == asset])
        roles = [role(group, asset) for group in chosen[column]]
        return Account(roles, _share(matrices, _gain_mw(matrices, column), survived))

    return {column: account(column, asset) for column, asset in asset_of.items()}


def averted_draws(holdout: RiskMatrices, column: int) -> list[TableDraw]:
    """The draws of a cascade table that a column gains most on. The hold-out is the table's even draws."""
    gain_mw, ratio = _gain_mw(holdout, column), np.exp(holdout.log_ratio([column]))
    return [
        TableDraw(2 * (int(holdout.replicate[row]) + 1), float(holdout.loss_mw[row]), float(ratio[row]))
        for row in np.argsort(-gain_mw, kind="stable")[:TABLE_DRAWS]
        if gain_mw[row] > 0
    ]


def tell(path: Paths, branch: int) -> list[Chapter]:
    """The stages of one path, less the quiet one.

    A long path keeps its start, its end, the failure of `branch` and the stage that sheds most.
    """
    shed_mw = path.stage_shed_mw[1:].tolist()
    count = len(shed_mw)
    kept = set(range(count))
    if count > MOST_STAGES:
        own = path.failed_stage[path.failed_branch == branch].tolist()
        kept &= {0, 1, *own, int(np.diff(path.stage_shed_mw).argmax()), count - 1}
    stages, first = [], 0
    for stage in sorted(kept):
        if stage - first > 1:
            passed = (path.failed_stage >= first) & (path.failed_stage < stage)
            stages.append(Chapter(first + 1, stage, (), int(passed.sum()), shed_mw[stage - 1]))
            first = stage
        for each in range(first, stage + 1):  # a lone stage takes no more room to tell than to skip
            failures = _failures(path, each, branch)
            named = tuple(failures[:MOST_FAILURES])
            stages.append(Chapter(each + 1, each + 1, named, len(failures) - len(named), shed_mw[each]))
        first = stage + 1
    return stages


def _groups(courses: _Courses, matrices: RiskMatrices, column: int, asset: int) -> list[_Group]:
    """Two courses are told: one of each leading role or, where only one matters, two of that."""
    gain_mw, groups = _gain_mw(matrices, column), []
    for sign, when in enumerate(WHENS, STANDING):
        rows = courses.row[(courses.asset == asset) & (np.sign(courses.stage) == sign)]
        if len(rows):
            course = np.unique_inverse(courses.key[rows]).inverse_indices
            best = np.argsort(-np.bincount(course, gain_mw[rows]), kind="stable")[:2]
            alike = [rows[course == each] for each in best]
            groups.append(_Group(when, rows, _share(matrices, gain_mw, rows), alike))
    groups.sort(key=lambda group: -group.reduction.mean)
    both_matter = len(groups) > 1 and groups[1].reduction.mean > MINOR_SHARE * groups[0].reduction.mean
    told = (1, 1, 0) if both_matter else (2, 0, 0)
    return [group._replace(courses=group.courses[:count]) for group, count in zip(groups, told, strict=False)]


def _failures(path: Paths, stage: int, leading: int) -> list[Opening]:
    now = path.stressed_stage == stage
    loading = dict(zip(path.stressed_branch[now].tolist(), path.stressed_loading[now].tolist(), strict=True))
    columns = (
        each[path.failed_stage == stage].tolist()
        for each in (path.failed_branch, path.failed_cause, path.failed_by)
    )
    openings = (Opening(branch, loading.get(branch), *why) for branch, *why in zip(*columns, strict=True))
    return sorted(openings, key=lambda each: (each.branch != leading, each.cause, each.branch))


def _gain_mw(matrices: RiskMatrices, column: int) -> Floats:
    return matrices.weighted_loss_mw - matrices.reweighted_loss_mw([column])


def _share(matrices: RiskMatrices, gain_mw: Floats, rows: Ints) -> Estimate:
    within_mw = np.zeros_like(gain_mw)
    within_mw[rows] = gain_mw[rows]
    part, whole = map(matrices.per_replicate, (within_mw, matrices.weighted_loss_mw))
    return ratio_of(part, whole, matrices.samples, heavy_tailed=matrices.heavy_tailed)


def _blackouts(batches: Iterable[Paths], threshold_mw: float) -> Iterator[tuple[int, Paths]]:
    """The paths that are rows of the matrices, with the row of each batch's first."""
    first = 0
    for batch in batches:
        paths = batch.blackouts(threshold_mw)
        yield first, paths
        first += len(paths.loss_mw)


def _courses(batches: Iterable[tuple[int, Paths]], assets: Sequence[int]) -> _Courses:
    parts = []
    for first, paths in batches:
        row, asset, stage = asset_failures(paths)
        key, wanted = np.zeros(len(paths.loss_mw), dtype=np.uint64), np.isin(asset, assets)
        np.add.at(key, row, scrambled(stage.astype(np.int64) << 32 | asset))
        parts.append((key, first + row[wanted], asset[wanted], stage[wanted]))
    return _Courses(*map(np.concatenate, zip(*parts, strict=True)))


def _pick(batches: Iterable[tuple[int, Paths]], rows: set[int]) -> dict[int, Paths]:
    return {
        row: paths.select(np.array([row - first]))
        for first, paths in batches
        for row in rows
        if first <= row < first + len(paths.loss_mw)
    }
