"""How much likelier an action makes each stored row: the log of the chance of what its asset did, after
maintenance over before.

Every row shares a quiet ratio, and a sparse term holds the rest. At one operating point the quiet ratio
is that of surviving a stage unstressed, and a row takes it once for each stage, the last included. Each
stage that a branch survives under stress adds the ratio of the overload terms. If it fails, that stage
gives phi_bar / phi in place of its share, and the later stages give nothing.

In a year the quiet ratio is that of not standing out, (1 - u_bar) / (1 - u), in the row's weather, and a
row takes it once. An event that stands has u_bar / u in its place, and the one that strikes has the ratio
of its rates besides. Protection has a factor for each time that it was tried. Instant trips have none.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from gridmaint.base.arrays import Floats, Ints, gather_ranges, owners
from gridmaint.base.asset_numbers import PROTECTION
from gridmaint.cascade.failure import Effects, Outages, YearFailures
from gridmaint.cascade.paths import HELD, OVERLOAD, STUCK, TRIPPED, Paths, stress_of_failures

Term = tuple[Floats, Ints, Ints]  # log ratios, with their rows and their columns


def quiet_log_ratios(effects: Effects) -> Floats:
    """Actions x kinds of weather."""
    if isinstance(effects.failures, YearFailures):
        return _log_survival_ratio(*_standing(effects, effects.failures))
    return _log_survival_ratio(effects.before.random, effects.after.random)[:, None]


def quiet_counts(paths: Paths) -> Floats:
    """How many times each row takes the quiet ratio. A row of supply holds whatever the branches do."""
    return np.where(paths.snapshot > 0, ~paths.is_supply, np.diff(paths.stage_start)).astype(float)


def sparse_log_ratios(paths: Paths, effects: Effects) -> sparse.csr_array:
    """Rows x actions."""
    terms = list(_branch_terms(paths, effects))
    if isinstance(effects.failures, YearFailures):
        terms += _year_terms(paths, effects, effects.failures)
    value, row, column = map(np.concatenate, zip(*terms, strict=True))
    return sparse.csr_array((value, (row, column)), shape=(len(paths.loss_mw), len(effects.asset)))


def feed_log_ratios(branch: Ints, upstream: tuple[Ints, Ints], effects: Effects) -> list[sparse.csr_array]:
    """By weather, feeds x actions: of the chance that a feed stands out, and none ahead of it does."""
    assert isinstance(effects.failures, YearFailures)
    standing, (behind, ahead) = _standing(effects, effects.failures), upstream
    (feed, own), (pair, other) = _columns_of(branch, effects), _columns_of(branch[ahead], effects)
    values = np.concatenate([_log_ratio(*standing)[own], _log_survival_ratio(*standing)[other]])
    places, shape = (np.append(feed, behind[pair]), np.append(own, other)), (len(branch), len(effects.asset))
    return [sparse.csr_array((each, places), shape=shape) for each in values.T]


def _branch_terms(paths: Paths, effects: Effects) -> Iterator[Term]:
    """The stages that a branch survived under stress, and the one in which it failed by chance."""
    has_survived = np.isin(paths.stressed_branch, effects.asset)  # most belong to no action
    failure, stress = stress_of_failures(paths, np.flatnonzero(has_survived))
    in_year = isinstance(effects.failures, YearFailures)
    by_chance = (paths.failed_cause == OVERLOAD) | (not in_year)
    failed_loading = np.zeros(len(by_chance))
    failed_loading[failure] = paths.stressed_loading[stress]

    has_survived[stress[by_chance[failure]]] = False
    entry, column = _columns_of(paths.stressed_branch, effects, np.flatnonzero(has_survived))
    before, after = (
        curves.select(column).overload(paths.stressed_loading[entry])
        for curves in (effects.before, effects.after)
    )
    yield _log_survival_ratio(before, after), paths.row_of_stress(entry), column

    entry, column = _columns_of(paths.failed_branch, effects, np.flatnonzero(by_chance))
    before, after = (
        curves.select(column).probability(failed_loading[entry]) for curves in (effects.before, effects.after)
    )
    row, quiet = (
        owners(paths.failed_start)[entry],
        _log_survival_ratio(effects.before.random, effects.after.random),
    )
    stages_not_survived = np.diff(paths.stage_start)[row] - paths.failed_stage[entry]
    yield _log_ratio(before, after) - stages_not_survived * quiet[column], row, column


def _year_terms(paths: Paths, effects: Effects, failures: YearFailures) -> Iterator[Term]:
    row, column = _columns_of(paths.first_event, effects)
    yield _log_ratio(np.ones(len(row)), effects.random_factor[column]), row, column

    entry, column = _columns_of(paths.event_standing, effects)
    row, standing = owners(paths.event_start)[entry], _standing(effects, failures)
    yield (_log_ratio(*standing) - _log_survival_ratio(*standing))[column, paths.weather[row]], row, column

    if failures.protection is not None:
        entry, column = _columns_of(PROTECTION + paths.tried_branch, effects)
        stuck, false_trip = effects.figures(PROTECTION + failures.branch, failures.protection)[:, column]
        outcome = paths.tried_outcome[entry]
        before = np.where(np.isin(outcome, (HELD, TRIPPED)), false_trip, stuck)
        chances = before, np.minimum(before * effects.random_factor[column], 1)
        ratio = np.where(
            np.isin(outcome, (STUCK, TRIPPED)), _log_ratio(*chances), _log_survival_ratio(*chances)
        )
        yield ratio, owners(paths.tried_start)[entry], column


def _standing(effects: Effects, failures: YearFailures) -> tuple[Floats, Floats]:
    """The chance that each action's event stands, before it and after, as actions x kinds of weather."""
    usual = [Outages(*effects.figures(failures.event, outages)) for outages in failures.by_weather]
    after = [outages.maintained(effects.random_factor, effects.repair_factor) for outages in usual]
    return np.column_stack([each.standing for each in usual]), np.column_stack(
        [each.standing for each in after]
    )


def _columns_of(asset: Ints, effects: Effects, entries: Ints | None = None) -> tuple[Ints, Ints]:
    """Pair each entry, or each of these, with each column of its asset."""
    asset = asset if entries is None else asset[entries]
    offsets, column = gather_ranges(
        np.searchsorted(effects.asset, asset), np.searchsorted(effects.asset, asset, "right")
    )
    return owners(offsets) if entries is None else entries[owners(offsets)], column


def _log_ratio(before: Floats, after: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(before == after, 0.0, np.log(after / before))


def _log_survival_ratio(before: Floats, after: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(before == after, 0.0, np.log1p(-after) - np.log1p(-before))
