"""The IEEE 57 experiments: reweighting against resampling, every plan, and the algorithms side by side."""

from pathlib import Path

from gridmaint.cascade.sampler import Sampler
from gridmaint.cascade.streams import stream_key
from gridmaint.files import archive
from gridmaint.plan.choices import Choices
from gridmaint.plan.search import choose_plan
from gridmaint.reproduction.experiments import design
from gridmaint.reproduction.experiments.ranking import rank_plans
from gridmaint.reproduction.experiments.records import AlgorithmResult, Ieee57, TwoEstimates
from gridmaint.reproduction.experiments.transformers import Transformers, ordinals
from gridmaint.risk.matrices import Plan, RiskMatrices, reduction, risk_after, risk_before
from gridmaint.risk.reweight import build_matrices
from gridmaint.settings.study import Study
from gridmaint.store.layout import Layout
from gridmaint.store.samples import Samples


def run(layout: Layout, settings: Study, record: Path) -> None:
    samples = design.ieee57_samples(settings)
    stored = Samples.of(layout, {"cascades": samples})
    transformers = Transformers(stored.catalogue)
    matrices = stored.matrices("cascades", samples, transformers.actions, threshold_mw=0.0)
    plan = random_plan(settings.sampling.seed, matrices.columns, design.SET_SIZE)
    resampled = resample(stored.model_path(0), transformers, plan, samples, settings.sampling.seed)
    searched = matrices.subset(design.SEARCH_SAMPLES)
    Ieee57(
        setup=transformers.setup(settings),
        samples=samples,
        random_plan=ordinals(plan),
        comparisons=compare(matrices, resampled, plan, design.COMPARISON_THRESHOLD_MW),
        singles=[rank_plans(matrices, 1, each) for each in design.SINGLE_THRESHOLDS_MW],
        sets=[rank_plans(matrices, design.SET_SIZE, each) for each in design.SET_THRESHOLDS_MW],
        search_samples=searched.samples,
        searches=[
            found
            for threshold_mw in design.SEARCH_THRESHOLDS_MW
            for found in search_each_way(
                searched, transformers.choices(design.SET_SIZE), threshold_mw, settings
            )
        ],
    ).write(record)


def random_plan(seed: int, columns: int, size: int) -> list[int]:
    """Columns picked by the seed alone. A hash, unlike NumPy's generator, is the same in every release."""
    return sorted(sorted(range(columns), key=lambda column: stream_key(seed, f"pick {column}"))[:size])


def resample(model: Path, transformers: Transformers, plan: Plan, samples: int, seed: int) -> RiskMatrices:
    """Fresh cascades of the maintained grid, from a stream that the study does not use."""
    effects = transformers.effects().select(plan)
    sampler = archive.load(model, Sampler).maintained(effects)
    batches = sampler.draw(stream_key(seed, "resampled"), 0, samples)
    return build_matrices(batches, samples, effects.select([]), threshold_mw=0.0)


def compare(
    sample: RiskMatrices, resampled: RiskMatrices, plan: Plan, threshold_mw: float
) -> list[TwoEstimates]:
    """The two estimates on ever more of their samples' first draws."""
    comparisons = []
    for samples in sorted({min(size, sample.samples) for size in design.COMPARISON_SAMPLES}):
        before, after = (each.subset(samples, threshold_mw) for each in (sample, resampled))
        comparisons.append(
            TwoEstimates(
                samples=samples,
                blackouts=min(len(before.replicate_start), len(after.replicate_start)),
                unmaintained=risk_before(before),
                reweighted=risk_after(before, plan),
                resampled=risk_before(after),
            )
        )
    return comparisons


def search_each_way(
    sample: RiskMatrices, choices: Choices, threshold_mw: float, settings: Study
) -> list[AlgorithmResult]:
    matrices, found = sample.subset(threshold_mw=threshold_mw), []
    for algorithm, shortlist in design.SEARCHES:
        search = choose_plan(
            matrices,
            choices,
            algorithm,
            shortlist=shortlist or matrices.columns,
            search_limit=settings.search_limit,
        )
        found.append(
            AlgorithmResult(
                threshold_mw=threshold_mw,
                algorithm=algorithm,
                shortlist=shortlist,
                blackouts=len(matrices.replicate_start),
                plan=ordinals(search.order),
                reduction=reduction(matrices, search.plan),
                plans_evaluated=search.plans_evaluated,
            )
        )
    return found
