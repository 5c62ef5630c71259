"""Finding where a year's risk lies, with a bounded amount of work.

Every event and the screened pairs are first solved in a few extreme snapshots. Each further round
clusters the snapshots more finely, by the flows on the branches that have shown most risk, and solves
the riskiest contingencies in one snapshot of every cluster. What radial feeds shed needs no solve.
The survey only steers the draws: what it misses costs time, and biases nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from gridmaint.base.arrays import Floats, Ints
from gridmaint.cascade.failure import YearFailures
from gridmaint.cascade.year.clusters import Clusters, cluster_snapshots, flow_features, table_features
from gridmaint.cascade.year.feeds import RadialFeeds
from gridmaint.cascade.year.pairs import screen_pairs
from gridmaint.cascade.year.probe import Probe, Probed, small_waiting_mw
from gridmaint.cascade.year.proposal import Contingencies, Exposure, Worths, list_contingencies
from gridmaint.cascade.year.trials import NONE

ROUNDS = 3
TRIAL_RUN = 48  # contingencies that are solved only to learn what a trial costs
EARLIER_SHARE = 0.25  # of a worth, what the rounds before found
MOST_EXTREMES, MOST_CLUSTERS = 24, 256
MOST_WORTHS = 1 << 19  # clusters times contingencies
# What was not followed, or was harmless once, keeps this share of its expected cost.
UNSEEN_SHARE = 0.3
LEAST_CHAIN_SHARE = 1e-5  # of the peak demand
LEAST_CHAIN_FACTOR = 0.3
LEAST_WORTH_MW = 1e-6
SUMMED_SHARE = 0.1  # of a feed's worth, what it keeps once it is summed: LOLE and the splits are still drawn
CONTENDERS = 16
# Shares of the draws, beside those that follow the survey as it stands.
ANY_HOUR_SHARE = 0.15  # a risky contingency in any cluster
LESSER_SHARE = 0.15  # contingencies by the root of their risk: they are what is left after a plan
LEADERS_SHARE, LEADERS = 0.15, 48  # the same for the riskiest events, which contend for a place in it
TRANSFORMERS_SHARE, LEADING_TRANSFORMERS = 0.1, 24  # and for these, often its only candidates
FLOOR_SHARES = (0.03, 0.1, 0.07)  # of no event, any event and any listed pair, by their chance alone
STRESS_SHARE = 0.35  # of the cascades' draws, for the most stressed hours


class _Surveyed(NamedTuple):
    clusters: Clusters
    among: Contingencies
    worth_mw: Floats  # the shed and the latent loss, as 2 x clusters x contingencies
    chain_mw: float
    chain_factor: Floats  # per cluster


class YearSurvey:
    """Of these snapshots, which weigh `hours`. Some event of `failures` must be able to strike."""

    def __init__(self, probe: Probe, failures: YearFailures, rows: Ints, hours: Floats) -> None:
        self._probe, self._failures, self._rows, self._hours = probe, failures, rows, hours
        self._model, self._events = probe.simulator.year, len(failures.event)
        self._weather_shares = np.average(self._model.weather_chance[:, rows], axis=1, weights=hours)

    def worths(self, feeds: RadialFeeds | None = None) -> Worths:
        """What `feeds` cut off is summed, and so needs few draws."""
        surveyed = self._first_round()
        for rounds_left in range(ROUNDS - 1, 0, -1):
            surveyed = self._further_round(surveyed, rounds_left)
        is_whole_year = not len(self._probe.held)
        if is_whole_year:
            self._add_radial_feeds(surveyed)
        whole_mw = self._risks_mw(surveyed).sum()
        if feeds is not None:
            self._take_off_summed(surveyed, feeds)
        risk_mw, (shed_mw, latent_mw) = self._risks_mw(surveyed), self._hedged(surveyed)
        return Worths(
            surveyed.clusters.cluster,
            surveyed.among,
            shed_mw,
            self._toward_stress(surveyed, latent_mw) if is_whole_year else latent_mw,
            surveyed.chain_mw,
            surveyed.chain_factor,
            _riskiest(self._of_transformers(self._by_event(risk_mw, surveyed.among)), CONTENDERS),
            float(risk_mw.sum() / whole_mw) if whole_mw else 1.0,
        )

    def _first_round(self) -> _Surveyed:
        """The likeliest contingencies, in a few extreme snapshots."""
        probe, rows, snapshots = self._probe, self._rows, self._model.snapshots
        among = list_contingencies(self._events, rows[:0])
        likelihood = self._exposure(among).per_shed.sum(axis=1)[1:]
        can_strike, features = 1 + _riskiest(likelihood, self._events), table_features(snapshots, rows)
        some = can_strike[:: len(can_strike) // TRIAL_RUN + 1]
        probe(rows[cluster_snapshots(features, 2).centre], among, some, np.full(len(some), 2.0))

        most_clusters = min(probe.affordable_trials // (12 * self._events) + 1, MOST_EXTREMES)
        clusters = cluster_snapshots(features, most_clusters)
        trials = probe.affordable_trials // len(clusters.centre)
        if trials > len(can_strike):
            pairs = screen_pairs(self._model, likelihood, trials - len(can_strike))
            among = list_contingencies(self._events, pairs)
        likelihood = self._exposure(among).per_latent.sum(axis=1)
        chosen, effort = _share_out(trials + 1, likelihood, among)
        found = probe(rows[clusters.centre], among, chosen, effort)
        cost_mw, chance = (
            (np.abs(each) * likelihood).sum() for each in (found.overload_mw, found.overload_chance)
        )
        least_chain_mw = LEAST_CHAIN_SHARE * float(snapshots.timeline.demand_mw.max())
        chain_mw = max(float(cost_mw / chance) if chance else 0.0, least_chain_mw, LEAST_WORTH_MW)
        factor = self._chain_factors(found, clusters, among, chain_mw)
        worth_mw = self._blended(_own_worths_mw(found, among, chosen, chain_mw * factor), clusters, among)
        return _Surveyed(clusters, among, worth_mw, chain_mw, factor)

    def _further_round(self, earlier: _Surveyed, rounds_left: int) -> _Surveyed:
        """Those that have shown most risk, in finer clusters. Pairs that have shown none are dropped."""
        probe, rows, events = self._probe, self._rows, self._events
        finest = min(math.isqrt(probe.affordable_trials), MOST_CLUSTERS, MOST_WORTHS // (2 * events))
        most_clusters, risk_mw = max(finest // 3 ** (rounds_left - 1), 1), self._risks_mw(earlier)
        kept = np.union1d(np.arange(events + 1), _riskiest(risk_mw, MOST_WORTHS // (2 * most_clusters)))
        among, risk_mw = Contingencies(*(member[kept] for member in earlier.among)), risk_mw[kept]
        event_risk_mw = self._by_event(risk_mw, among)
        event, branch = self._failures.opened_by(np.arange(events))
        features = flow_features(
            probe.simulator, rows, np.bincount(branch, event_risk_mw[event]).astype(float)
        )
        clusters = cluster_snapshots(features, most_clusters)

        chosen, effort = _share_out(probe.affordable_trials / len(clusters.centre), risk_mw, among)
        found = probe(rows[clusters.centre], among, chosen, effort)
        worth_mw = np.array(
            [clusters.carry_over(earlier.clusters, each[:, kept]) for each in earlier.worth_mw]
        )
        worth_mw[:, :, chosen] *= EARLIER_SHARE
        factor = EARLIER_SHARE * clusters.carry_over(earlier.clusters, earlier.chain_factor)
        factor += (1 - EARLIER_SHARE) * self._chain_factors(found, clusters, among, earlier.chain_mw)
        found_mw = _own_worths_mw(found, among, chosen, earlier.chain_mw * factor)
        worth_mw += (1 - EARLIER_SHARE) * self._blended(found_mw, clusters, among)
        return _Surveyed(clusters, among, worth_mw, earlier.chain_mw, factor)

    def _chain_factors(
        self, found: Probed, clusters: Clusters, among: Contingencies, chain_mw: float
    ) -> Floats:
        """What an overload costs in each cluster, over the average.

        Costly chains are too rare for one contingency's to be seen, but they come in the same hours for all.
        """
        weight = np.sqrt(self._exposure(among).per_latent.sum(axis=1))
        cost_mw, chance = (
            clusters.blend((np.abs(each) * weight).sum(axis=1))
            for each in (found.overload_mw, found.overload_chance)
        )
        return np.maximum(cost_mw / np.maximum(chance * chain_mw, 1e-300), LEAST_CHAIN_FACTOR)

    def _add_radial_feeds(self, surveyed: _Surveyed) -> None:
        """On a large grid they are most of the risk, and far too many to solve."""
        model, clusters = self._model, surveyed.clusters
        shed_mw = model.cut_off_mw(self._rows[clusters.centre])
        shed_mw = clusters.blend(shed_mw + small_waiting_mw(model) * (shed_mw > 0))
        known_mw, own = surveyed.worth_mw[0], 1 + model.bridges.branch
        known_mw[:, own] = np.maximum(known_mw[:, own], shed_mw)

    def _take_off_summed(self, surveyed: _Surveyed, feeds: RadialFeeds) -> None:
        clusters, own = surveyed.clusters, 1 + np.searchsorted(self._failures.event, feeds.branch)
        least_mw = feeds.least_mw[feeds.band[self._rows[clusters.centre]]]
        summed_mw = clusters.blend(least_mw + small_waiting_mw(self._model) * (least_mw > 0))
        known_mw = surveyed.worth_mw[0]
        known_mw[:, own] -= (1 - SUMMED_SHARE) * np.minimum(summed_mw, known_mw[:, own])

    def _blended(self, worth_mw: Floats, clusters: Clusters, among: Contingencies) -> Floats:
        """The worths of whole clusters, from those at their centres.

        Held branches are priced in each snapshot apart, and the quiet ones matter most. So there all
        clusters are brought to one level, lest a costly one drown its neighbours.
        """
        if len(self._probe.held):
            risk_mw = self._exposure(among).masses_mw(*worth_mw).sum(axis=(1, 2))
            worth_mw = worth_mw * (risk_mw.mean() / np.where(risk_mw > 0, risk_mw, np.inf))[:, None]
        return np.array([clusters.blend(each_mw) for each_mw in worth_mw])

    def _hedged(self, surveyed: _Surveyed) -> Floats:
        """Spread some of the draws beyond what the survey saw, and put a floor under every probability."""
        worth_mw, among, risk_mw = surveyed.worth_mw, surveyed.among, self._risks_mw(surveyed)
        size = (among.first != NONE).astype(int) + (among.second != NONE)
        event_risk_mw = self._by_event(risk_mw, among)

        def leading(own_risk_mw: Floats, most: int) -> Floats:
            factor, leaders = np.zeros(self._events + 1), _riskiest(own_risk_mw, most)
            factor[leaders] = own_risk_mw[leaders] ** -0.5
            return worth_mw * np.maximum(factor[among.first], factor[among.second])

        parts = [
            (ANY_HOUR_SHARE, self._over_the_year(surveyed)),
            (LESSER_SHARE, worth_mw / np.sqrt(np.where(risk_mw > 0, risk_mw, np.inf))),
            (LEADERS_SHARE, leading(event_risk_mw, LEADERS)),
            (TRANSFORMERS_SHARE, leading(self._of_transformers(event_risk_mw), LEADING_TRANSFORMERS)),
            *((share, np.ones((2, 1, 1)) * (size == members)) for members, share in enumerate(FLOOR_SHARES)),
        ]
        parts.append((1 - sum(share for share, _ in parts), worth_mw))
        total_mw = max(risk_mw.sum(), LEAST_WORTH_MW * self._exposure(among).per_latent[0].sum())
        hedged_mw = np.zeros_like(worth_mw)
        for share, part_mw in parts:
            if (part_risk_mw := self._risks_mw(surveyed._replace(worth_mw=part_mw)).sum()) > 0:
                hedged_mw += part_mw * (share * total_mw / part_risk_mw)
        return hedged_mw

    def _toward_stress(self, surveyed: _Surveyed, latent_mw: Floats) -> Floats:
        """Cascades run away in the hours in which they cost most. Those have more of the variance than of the
        risk, and any contingency may start one, even if the survey saw nothing of it."""
        exposure = self._exposure(surveyed.among).per_latent.sum(axis=1)
        found_mw, drawn_mw = (
            (each_mw * exposure).sum(axis=1) for each_mw in (surveyed.worth_mw[1], latent_mw)
        )
        if not found_mw.any():
            return latent_mw
        stress = np.square(found_mw / found_mw.max())
        mean = np.average(stress, weights=drawn_mw * surveyed.clusters.sums(self._hours))
        return latent_mw * (1 - STRESS_SHARE + STRESS_SHARE * stress / (mean or 1.0))[:, None]

    def _of_transformers(self, event_risk_mw: Floats) -> Floats:
        is_transformer = self._model.grid.branches.is_transformer
        return event_risk_mw[: len(is_transformer)] * is_transformer

    def _by_event(self, risk_mw: Floats, among: Contingencies) -> Floats:
        return np.sum([np.bincount(member + 1, risk_mw, self._events + 1)[1:] for member in among], axis=0)

    def _exposure(self, among: Contingencies) -> Exposure:
        return Exposure.of(self._failures.by_weather, self._weather_shares, among)

    def _over_the_year(self, surveyed: _Surveyed) -> Floats:
        hours = surveyed.clusters.sums(self._hours)
        return (surveyed.worth_mw * hours[:, None]).sum(axis=1, keepdims=True) / hours.sum()

    def _risks_mw(self, surveyed: _Surveyed) -> Floats:
        return self._exposure(surveyed.among).masses_mw(*self._over_the_year(surveyed)[:, 0]).sum(axis=1)


def _riskiest(risk_mw: Floats, most: int) -> Ints:
    return np.argsort(-risk_mw, kind="stable")[: min(np.count_nonzero(risk_mw), most)]


def _share_out(trials: float, risk_mw: Floats, among: Contingencies) -> tuple[Ints, Floats]:
    """The riskiest contingencies and their parts, and the effort for each, given a snapshot's trials."""
    chosen = _riskiest(risk_mw, int(trials))
    chosen = np.unique(np.concatenate([[0], chosen, among.first[chosen] + 1, among.second[chosen] + 1]))
    root = np.sqrt(risk_mw[chosen])
    return chosen, 1 + trials * root / (root.sum() or 1.0)


def _own_worths_mw(found: Probed, among: Contingencies, chosen: Ints, chain_mw: Floats) -> Floats:
    """The shed and the latent loss of each chosen contingency, beyond those of its parts."""
    unseen_mw = UNSEEN_SHARE * (chain_mw[:, None] * found.overload_chance + found.busbar_mw)
    worth_mw = np.array([found.waiting_mw, found.cascade_mw + unseen_mw])
    worth_mw[:, :, 1:] -= worth_mw[:, :, :1]
    is_pair = among.second != NONE
    worth_mw[:, :, is_pair] -= sum(worth_mw[:, :, member[is_pair] + 1] for member in among)
    counts = (np.abs(worth_mw) > LEAST_WORTH_MW) & np.isin(np.arange(len(is_pair)), chosen)
    return np.abs(worth_mw) * counts
