"""The ratios Q/P, arranged to score every column against a partial plan at once.

With L the loss of each row under a partial plan, adding column k with ratios r gains
sum L (1 - r), and its help, the gain counted only where it is positive, is sum L max(1 - r, 0).
Off the sparse entries r is exp(stages * quiet), which depends on the row only through its class:
its number of stages, scenario and weather. So each sum is a small table times the loss totalled by class,
plus one sparse product that corrects the entries.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from gridmaint.base.arrays import Bools, Floats, Ints, owners
from gridmaint.risk.matrices import Plan, RiskMatrices

LOG_OF_ZERO = -100.0  # too small to show in any risk, but finite, so that a column can be taken back


@dataclass(frozen=True)
class Ratios:
    """What each column does to each row. Losses are kept apart, so that resamples share this."""

    row_class: Ints
    quiet_log_ratio: Floats  # columns by classes: log r off the entries
    column_start: Ints
    entry_row: Ints
    entry_log_ratio: Floats

    @classmethod
    def of(cls, matrices: RiskMatrices) -> "Ratios":
        stages, row_class = np.unique_inverse(matrices.stages)
        if matrices.quiet_class is None:
            quiet_log_ratio = np.outer(matrices.quiet_log_ratio, stages)
        else:
            classes, row_class = np.unique_inverse(matrices.quiet_class.astype(int) * len(stages) + row_class)
            quiet_class, place = np.divmod(classes, max(len(stages), 1))
            quiet_log_ratio = matrices.quiet_log_ratio[:, quiet_class] * stages[place]
        log_ratio = np.maximum(matrices.entry_log_ratio, LOG_OF_ZERO)
        return cls(row_class, quiet_log_ratio, matrices.column_start, matrices.entry_row, log_ratio)

    @property
    def rows(self) -> int:
        return len(self.row_class)

    @property
    def columns(self) -> int:
        return len(self.quiet_log_ratio)

    def after(self, loss_mw: Floats, plan: Plan) -> Floats:
        """Per row, what is left of `loss_mw` once `plan` is carried out."""
        left_mw = loss_mw * np.exp(self.quiet_log_ratio[list(plan)].sum(axis=0))[self.row_class]
        for column in plan:
            entries = slice(self.column_start[column], self.column_start[column + 1])
            left_mw[self.entry_row[entries]] *= self._entry_factor[entries]
        return left_mw

    def products(self, plans: Ints) -> Floats:
        """Plans by rows, densely: the product of each plan's ratios. For a block of plans at a time."""
        count, size = plans.shape
        chosen = csr_array(
            (np.ones(plans.size), plans.ravel(), np.arange(count + 1) * size), shape=(count, self.columns)
        )
        log_ratio = (chosen @ self.sparse(self.entry_log_ratio)).toarray()
        log_ratio += self.quiet_log_ratio[plans].sum(axis=1)[:, self.row_class]
        return np.exp(log_ratio, out=log_ratio)

    def risks_mw(self, loss_mw: Floats, taken: Bools) -> Floats:
        """What is left of the sum of `loss_mw` under each of a few plans, given as plans by columns."""
        log_ratio = self.sparse(self.entry_log_ratio).T @ (1.0 * taken.T)
        log_ratio += (taken @ self.quiet_log_ratio).T[self.row_class]
        return loss_mw @ np.exp(log_ratio, out=log_ratio)

    def gain_mw(self, loss_mw: Floats) -> Floats:
        """Per column, how much it alone takes off the sum of `loss_mw`."""
        return self.quiet_gain @ self.by_class(loss_mw) + self.entry_gain @ loss_mw

    def help_mw(self, loss_mw: Floats) -> Floats:
        """Per column, its gain over just the rows where it gains."""
        return self.quiet_help @ self.by_class(loss_mw) + self.entry_help @ loss_mw

    def exchanges(self, old: Ints, new: Ints) -> "Ratios":
        """A column for each pair, which takes back the `old` column and carries out the `new` one."""
        log_ratio = self.sparse(self.entry_log_ratio)
        change = log_ratio[new] - log_ratio[old]
        quiet_change = self.quiet_log_ratio[new] - self.quiet_log_ratio[old]
        return Ratios(self.row_class, quiet_change, change.indptr, change.indices, change.data)

    def narrowed(self, columns: Ints) -> tuple["Ratios", Ints]:
        """Just `columns`, with the rows that they cannot tell apart merged; and each old row's new row."""
        entries = self.sparse(self.entry_log_ratio)[columns]
        column = np.repeat(np.arange(len(columns), dtype=np.uint64), np.diff(entries.indptr))
        fingerprint = self.row_class.astype(np.uint64)
        np.add.at(
            fingerprint, entries.indices, _scramble(_scramble(column + 1) ^ entries.data.view(np.uint64))
        )
        _, first, merged_row = np.unique(fingerprint, return_index=True, return_inverse=True)
        kept = np.flatnonzero((first[merged_row] == np.arange(self.rows))[entries.indices])
        narrow = Ratios(
            self.row_class[first],
            self.quiet_log_ratio[columns],
            np.searchsorted(kept, entries.indptr).astype(np.int32),  # short indices make products faster
            merged_row.astype(np.int32)[entries.indices[kept]],
            entries.data[kept],
        )
        return narrow, merged_row

    def sparse(self, per_entry: Floats) -> csr_array:
        """Columns by rows, with these values at the entries."""
        return csr_array((per_entry, self.entry_row, self.column_start), shape=(self.columns, self.rows))

    def by_class(self, per_row: Floats) -> Floats:
        return (
            totals(self.row_class, per_row)
            if self.quiet_log_ratio.shape[1] != 1
            else per_row.sum(keepdims=True)
        )

    @cached_property
    def undoing(self) -> "Ratios":
        """Each column takes back this one's."""
        return replace(self, quiet_log_ratio=-self.quiet_log_ratio, entry_log_ratio=-self.entry_log_ratio)

    @cached_property
    def quiet_gain(self) -> Floats:
        """Columns by classes: 1 - r off the entries."""
        return -np.expm1(self.quiet_log_ratio)

    @cached_property
    def entry_gain(self) -> csr_array:
        """Columns by rows: what the entries add to the quiet 1 - r."""
        return self.sparse(self._entry_quiet_ratio() * (1 - self._entry_factor))

    @cached_property
    def quiet_help(self) -> Floats:
        return np.maximum(self.quiet_gain, 0)

    @cached_property
    def entry_help(self) -> csr_array:
        quiet = self._entry_quiet_ratio()
        correction = self.sparse(np.minimum(quiet, 1) - np.minimum(quiet * self._entry_factor, 1)).copy()
        correction.eliminate_zeros()  # most entries are stress survived, where maintenance does not help
        return correction

    @cached_property
    def _entry_factor(self) -> Floats:
        return np.exp(self.entry_log_ratio)

    def _entry_quiet_ratio(self) -> Floats:
        return np.exp(self.quiet_log_ratio[owners(self.column_start), self.row_class[self.entry_row]])


def totals(group: Ints, values: Floats) -> Floats:
    """The sum of `values` in each group. Groups are numbered from 0, with none left empty."""
    return np.bincount(group, values).astype(np.float64, copy=False)


def _scramble(bits: Ints) -> Ints:
    """The splitmix64 finaliser. Two of a million rows share a sum of these by a chance of 3e-8."""
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB
    return bits ^ (bits >> 31)
