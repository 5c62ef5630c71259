"""Linear ceilings on the value of the energy that a programme saves, each exact at one programme.

A row's loss is a product with one factor for each asset. Change the factors one at a time, from those of
a known programme to those of any other. Each step moves the loss by that factor's change, times the rest
of the product as it then stands.

- Take the rises first. Each finds the rest no lower than it is now, and each fall finds it no higher than
  its highest.
- Take the falls first. Each finds the rest no higher than it is now, and each rise finds it no lower than
  its lowest.

Either order bounds the loss from below by a sum over the assets. For ratios below 1 these are Nemhauser and
Wolsey's two inequalities for a submodular function. Here they also hold for ratios above 1.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from gridmaint.base.arrays import Floats, Ints, owners
from gridmaint.plan.programme.limits import Programme
from gridmaint.plan.programme.value import Valuation


class Cut(NamedTuple):
    """No programme saves more than `constant` plus the `slope` of each of its jobs, in money."""

    constant: float
    slope: Floats


class Savings:
    """The value of the saved energy on one sample, among the programmes of some `jobs`.

    A factor is one asset's ratio in one row, or in one class of rows. An entry is a value that it can take.
    """

    def __init__(self, valuation: Valuation, asset: Ints, jobs: Ints) -> None:
        self._valuation, self._energy = valuation, valuation.energy
        energy = self._energy
        self._loss = energy.loss_mwh.sum(axis=0) * valuation.money_per_mwh / energy.samples
        self._asset, self._assets = asset, int(asset.max(initial=0)) + 1
        in_force = energy.in_force[jobs]
        asset_of_effect = np.full(in_force.shape[1], -1)
        asset_of_effect[in_force.indices] = asset[jobs][owners(in_force.indptr)]
        entries = sparse.diags_array((asset_of_effect >= 0) * 1.0, format="csr") @ energy.log_ratio
        self._effect, self._log_ratio = owners(entries.indptr), entries.data
        factors, self._factor = np.unique_inverse(
            asset_of_effect[self._effect] * entries.shape[1] + entries.indices
        )
        self._owner, self._holder = np.divmod(factors, max(entries.shape[1], 1))
        self._lowest, self._highest = np.zeros((2, len(factors)))
        np.minimum.at(self._lowest, self._factor, self._log_ratio)
        np.maximum.at(self._highest, self._factor, self._log_ratio)
        self._rest_at_lowest, self._rest_at_highest = self._rest(self._lowest), self._rest(self._highest)

    @property
    def at_risk(self) -> float:
        """The value of all the energy that is lost with nothing done."""
        return float(self._loss.sum())

    def of(self, programme: Programme) -> float:
        return float(self._loss @ (1 - self._energy.ratio(programme)))

    def most_by_job(self) -> Floats:
        """Per job, the most that it can add to any programme that leaves its asset alone."""
        now = np.zeros(len(self._holder))
        return self._cut((), now, now, self._rest_at_highest).slope

    def cuts(self, programme: Programme) -> list[Cut]:
        now = self._factors(programme)
        rest = self._rest(now)
        return [
            self._cut(programme, now, rest, self._rest_at_highest),
            self._cut(programme, now, self._rest_at_lowest, rest),
        ]

    def change_variances(self, programme: Programme) -> tuple[Floats, Floats]:
        """Of the saving, if one asset alone went over to a job (per job), or to no work (per asset).

        The classes' factors are so near 1 that they are left out.
        """
        energy, now = self._energy, self._factors(programme)
        rest = np.append(energy.ratio(programme) * self._valuation.money_per_mwh, 0.0)
        row = np.minimum(self._holder, energy.rows)
        rest = rest[row] * np.exp(-now)
        undone = (rest * -np.expm1(now), (self._owner, row))
        done = (rest[self._factor] * np.expm1(self._log_ratio), (self._effect, row[self._factor]))
        by_asset, by_effect = (
            sparse.csr_array(entries, shape=(count, energy.rows + 1))[:, :-1] @ energy.loss_mwh.T
            for entries, count in ((undone, self._assets), (done, energy.in_force.shape[1]))
        )
        by_job = energy.in_force @ by_effect + by_asset[self._asset]
        return _variance_of_mean(by_job), _variance_of_mean(by_asset)

    def _factors(self, programme: Programme) -> Floats:
        """The log of each factor under this programme."""
        is_in_force = np.zeros(self._energy.in_force.shape[1], dtype=bool)
        is_in_force[self._energy.effects(programme)] = True
        taken = is_in_force[self._effect]
        return np.bincount(self._factor[taken], self._log_ratio[taken], len(self._holder)).astype(float)

    def _rest(self, log_factor: Floats) -> Floats:
        """Per factor, the loss of its rows without it, with all others at these values."""
        energy, holders = self._energy, self._energy.log_ratio.shape[1]
        loss = self._loss * energy.product(self._holder, log_factor)
        by_holder = np.bincount(energy.row_class, loss, holders).astype(float)
        by_holder[: energy.rows] = loss
        return by_holder[self._holder] * np.exp(-log_factor)

    def _cut(self, programme: Programme, now: Floats, in_rise: Floats, in_fall: Floats) -> Cut:
        """`in_rise` and `in_fall` stand for the rest of each factor's product."""

        def saved(factor: Ints | slice, log_ratio: Floats | float) -> Floats:
            fall = np.exp(now[factor]) - np.exp(log_ratio)
            return fall * np.where(fall > 0, in_fall[factor], in_rise[factor])

        undone = saved(slice(None), 0.0)
        done = saved(self._factor, self._log_ratio) - undone[self._factor]
        by_effect = np.bincount(self._effect, done, self._energy.in_force.shape[1])
        return Cut(self.of(programme) + float(undone.sum()), self._energy.in_force @ by_effect)


def _variance_of_mean(terms: sparse.csr_array) -> Floats:
    """Of each row's mean over its columns."""
    samples = terms.shape[1]
    squares = terms.power(2).sum(axis=1) - terms.sum(axis=1) ** 2 / samples
    return np.maximum(squares, 0) / (samples * max(samples - 1, 1))
