"""What the rows of a year say of themselves: why branches opened, the cause, and the buses that lose."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from gridmaint.base.asset_numbers import GROUP
from gridmaint.cascade.paths import (
    FALSE_TRIP,
    FAULT,
    INSTANT_TRIP,
    OVERLOAD,
    STUCK,
    STUCK_BREAKER,
    TRIPPED,
    join_paths,
)
from gridmaint.cascade.trace import trace_cascade
from gridmaint.cascade.year.by_bus import loss_by_bus
from gridmaint.cascade.year.causes import CAUSES, causes_of
from gridmaint.cascade.year.radial import find_bridges
from gridmaint.cascade.year.sampler import prepare_year_sampler
from gridmaint.grid.lodf import single_outage_flows
from gridmaint.inputs.read import read_inputs
from gridmaint.settings.config import parse_study
from tests.cascade.year.exact import ROW, exact_snapshot, only_row
from tests.oracle import LinprogDispatch
from tests.reference_year import reference_year

GAS = 1  # its place among the snapshots' units; it is unit 2 of the case
MEMBERS = {GROUP + 1: {1, 2}, GROUP + 2: {4, 6, 8}}


@cache
def sample():
    model = reference_year("all")
    model = only_row(replace(model, unavailability=model.unavailability * [0, 1]))
    return model, join_paths(list(prepare_year_sampler(model, 1).draw(3, 0, 400)))


def rows():
    paths = sample()[1]
    for index in range(len(paths.weight)):
        row = paths.select(np.array([index]))
        assert set(row.unit_standing) <= {2}
        yield row, exact_snapshot(1.3, (GAS,) if len(row.unit_standing) else ())


def state_of(branches):
    return sum(1 << int(branch) - 1 for branch in branches)


def buses_of(branch):
    branches = reference_year("all").grid.branches
    return {branches.from_index[branch - 1], branches.to_index[branch - 1]}


def test_each_stage_opens_what_its_causes_say():
    seen = set()
    for row, exact in rows():
        assert set(row.standing_branch) == set().union(*(MEMBERS.get(e, {e}) for e in row.event_standing))
        state, event = state_of(row.standing_branch), row.first_event[0]
        assert row.stage_shed_mw[0] == pytest.approx(exact.shed_mw[state], abs=1e-5)
        faulted = set(row.failed_branch[row.failed_cause == FAULT])
        assert faulted == (MEMBERS.get(event, {event}) - {0, *row.standing_branch})
        for branch, cause, by in zip(row.failed_branch, row.failed_cause, row.failed_by, strict=True):
            assert (by in row.tried_branch[row.tried_outcome == STUCK]) == (cause == STUCK_BREAKER)
            assert cause != STUCK_BREAKER or (by in faulted and buses_of(by) & buses_of(branch))
            assert (branch in row.tried_branch[row.tried_outcome == TRIPPED]) == (cause == FALSE_TRIP)
        for stage, shed_mw in enumerate(row.stage_shed_mw[1:]):
            own = row.failed_stage == stage
            opened = state | state_of(row.failed_branch[own & (row.failed_cause != INSTANT_TRIP)])
            (state,) = exact.settled(state, np.array([opened]))
            assert state == opened | state_of(row.failed_branch[own])
            assert shed_mw == pytest.approx(exact.shed_mw[state], abs=1e-5)
        seen |= set(row.failed_cause)
    assert seen == {FAULT, OVERLOAD, STUCK_BREAKER, FALSE_TRIP, INSTANT_TRIP}


def test_the_loss_by_bus_is_what_another_solver_sheds():
    by_bus = loss_by_bus(*sample()).toarray()
    for own_mw, (row, exact) in zip(by_bus, rows(), strict=True):
        standing = state_of(row.standing_branch)
        last_mw = exact.bus_shed_mw[standing | state_of(row.failed_branch)]
        before = 0 if row.is_waiting[0] else standing | state_of(row.failed_branch[row.failed_cause == FAULT])
        before_mw = (exact_snapshot(1.3, ()) if row.is_supply[0] else exact).bus_shed_mw[before]
        counts = row.is_supply[0] or row.loss_mw[0] > 0
        np.testing.assert_allclose(own_mw, counts * (last_mw - before_mw), atol=1e-4)


def test_a_cascade_that_counts_its_whole_loss_as_format_2_did_gives_that_by_bus():
    model, paths = sample()
    whole = paths.whole_blackouts(0.0)
    np.testing.assert_allclose(loss_by_bus(model, whole).sum(axis=1), whole.loss_mw, atol=1e-4)


def test_each_row_has_the_first_cause_that_fits():
    causes, alone_mw = np.array(CAUSES)[causes_of(*sample())], exact_snapshot(1.3, ()).shed_mw
    found = set()
    for cause, (row, _) in zip(causes, rows(), strict=True):
        own_mw = {e: alone_mw[state_of(MEMBERS.get(e, {e}))] - alone_mw[0] for e in row.event_standing}
        if row.is_supply[0]:
            expected = "supply"
        elif row.loss_mw[0] == 0:
            continue
        elif not row.is_waiting[0]:
            reasons = {STUCK_BREAKER: "protection", FALSE_TRIP: "protection", INSTANT_TRIP: "instant_trip"}
            expected = next((name for why, name in reasons.items() if why in row.failed_cause), "overload")
        elif sum(max(each, 0) for each in own_mw.values()) < row.loss_mw[0] / 2:
            expected = "overlap"
        else:
            worst = max(own_mw, key=own_mw.get)
            expected = "group" if worst > GROUP else "radial" if worst == 9 else "single"
        assert cause == expected
        found.add(cause)
    assert found == set(CAUSES)


def test_a_told_cascade_says_whose_breaker_stuck_and_what_tripped_at_once():
    model, exact = reference_year("all"), exact_snapshot(1.3, (GAS,))
    protection = model.failures.protection._replace(stuck=np.eye(9)[8], false_trip=np.zeros(9))
    start, first, *_ = trace_cascade(model.at(ROW, [GAS]), [8], 1, [6], protection, 1.3)
    assert start.shed_mw == pytest.approx(exact.shed_mw[state_of([7])], abs=1e-5)
    assert first.failed[first.cause == FAULT].tolist() == [8]
    assert sorted(first.failed[first.cause == STUCK_BREAKER]) == [4, 7]  # the rest of those at bus 5
    assert (first.stuck_branch == np.where(first.cause == STUCK_BREAKER, 8, -1)).all()

    _, first, *_ = trace_cascade(model.at(ROW, [GAS]), [3], 1, (), None, 1.3)
    (state,) = exact.settled(0, np.array([state_of([4])]))
    assert state == state_of(first.failed + 1) != state_of([4])
    assert set(first.cause[1:]) == {INSTANT_TRIP}
    assert first.shed_mw == pytest.approx(exact.shed_mw[state], abs=1e-5)


def test_bridges_are_where_the_outage_factors_say_and_shed_no_more_than_a_solver_finds():
    model = read_inputs(parse_study({"case": "ieee300", "year": {}})).model
    bridges, point = find_bridges(model.grid), model.at(0)
    blocks = single_outage_flows(model.grid, model.grid.branches.base_flow_mw)
    assert sorted(bridges.branch) == np.flatnonzero(np.concatenate([each for *_, each in blocks])).tolist()
    (shed_mw,) = bridges.shed_mw(model.snapshots.at(np.array([0])), model.snapshots.island)
    unlimited = LinprogDispatch(replace(point, limit_mw=np.full(len(point.limit_mw), 1e6)))
    np.testing.assert_allclose(
        shed_mw[::4], [unlimited([each])[0] for each in bridges.branch[::4]], atol=1e-4
    )
    assert shed_mw[::4].any()
