"""Units, groups, weather, protection and instant trips, against their exact values on six buses."""

from functools import cache

import numpy as np
import pytest

from gridmaint.base.estimate import Estimate, mean_of
from gridmaint.cascade.paths import join_paths
from gridmaint.cascade.store import Chunk, read_chunks, write_chunk
from gridmaint.cascade.year.adequacy import adequacy_terms, intact_adequacy
from gridmaint.cascade.year.sampler import YearSampler, prepare_year_sampler
from gridmaint.files import archive
from gridmaint.risk.matrices import gain, risk_after, risk_before
from gridmaint.risk.reweight import build_matrices, plan_ratios
from gridmaint.settings.year import HOURS_PER_YEAR
from tests.reference import assert_agrees
from tests.reference_year import EXPECTED_FAILURES, PARTS, asset_number, reference_year, year_effects

SAMPLES = 40_000
ALL = EXPECTED_FAILURES["all"]
CANDIDATES = sorted(map(asset_number, ALL["study"]["maintenance"]["candidates"]))
BEFORE_MWH = ALL["year"]["waiting_mwh"] + ALL["year"]["cascades_mwh"]


@cache
def sampler_of(part):
    return prepare_year_sampler(reference_year(part), seed=1)


@cache
def sample_of(part):
    return join_paths(list(sampler_of(part).draw(7, 0, SAMPLES)))


def figures_of(sampler, paths, samples, threshold_mw=0.0):
    """By the keys of the reference."""
    matrices = build_matrices([paths], samples, year_effects(sampler.model, []), threshold_mw, 3.0)
    figures = {
        name: risk_before(matrices.where(matrices.is_waiting == is_waiting)).scaled(HOURS_PER_YEAR)
        for name, is_waiting in (("waiting_mwh", True), ("cascades_mwh", False))
    }
    terms = adequacy_terms(paths, sampler.intact)
    exact = intact_adequacy(sampler.intact, sampler.model.snapshots.timeline)
    for name, per_row, known in zip(terms._fields, terms, exact, strict=True):
        drawn = mean_of(np.bincount(paths.replicate, per_row), samples)
        figures[name] = Estimate(known + drawn.mean, drawn.stderr)
    return figures


@pytest.mark.parametrize(("part", "threshold_mw"), [*((part, 0) for part in PARTS), ("all", 60)])
def test_each_part_and_all_together_agree_with_the_exact_sums(part, threshold_mw):
    figures = figures_of(sampler_of(part), sample_of(part), SAMPLES, threshold_mw)
    for name, exact in EXPECTED_FAILURES[part]["year_from_60_mw" if threshold_mw else "year"].items():
        if name == "supply_mwh" and part not in ("units", "all"):
            assert (figures[name].mean, figures[name].stderr) == (pytest.approx(exact), 0)
        else:
            assert_agrees(figures[name], exact)
            assert 0 < figures[name].stderr < 0.015 * exact


def test_every_plan_and_its_gain_agree_with_the_exact_sums():
    effects = year_effects(reference_year("all"), CANDIDATES)
    matrices = build_matrices([sample_of("all")], SAMPLES, effects, 0.0, 3.0)
    for each in ALL["plans"]:
        plan = sorted(CANDIDATES.index(asset_number(name)) for name in each["assets"])
        assert_agrees(risk_after(matrices, plan).scaled(HOURS_PER_YEAR), each["after_mwh"])
        saved = gain(matrices, plan).scaled(HOURS_PER_YEAR)
        assert_agrees(saved, BEFORE_MWH - each["after_mwh"])
        assert saved.stderr < 0.1 * saved.mean
        ratio = plan_ratios(sample_of("all").blackouts(0.0), effects.select(plan))
        np.testing.assert_allclose(np.log(ratio), matrices.log_ratio(plan), atol=1e-12)


def test_the_maintained_grid_drawn_afresh_agrees_with_reweighting():
    sampler, paths = sampler_of("all"), sample_of("all")
    effects = year_effects(sampler.model, CANDIDATES, repair_factor=0.5)
    maintained = prepare_year_sampler(sampler.maintained(effects).model, seed=2)
    afresh = figures_of(maintained, join_paths(list(maintained.draw(8, 0, SAMPLES))), SAMPLES)
    reweighted = figures_of(
        sampler, paths._replace(weight=paths.weight * plan_ratios(paths, effects)), SAMPLES
    )
    for name, estimate in afresh.items():
        assert_agrees(reweighted[name], estimate.mean, estimate.stderr)


def test_no_split_of_the_work_and_no_storing_changes_a_row(tmp_path):
    archive.save(tmp_path / "sampler", sampler_of("all"))
    stored, whole = archive.load(tmp_path / "sampler", YearSampler), sample_of("all")
    chunks = [
        Chunk(tmp_path / str(start), "key", start, stop) for start, stop in ((0, 1), (1, 137), (137, 500))
    ]
    for chunk in chunks:
        write_chunk(chunk, stored.draw(7, chunk.start, chunk.stop))
    np.testing.assert_equal(
        join_paths(list(read_chunks(chunks, 500))), whole.select(np.flatnonzero(whole.replicate < 500))
    )
