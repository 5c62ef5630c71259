"""What plans are truly worth when `credibility.regret` stops the sampling, on grids with no exact answer.

Each seed runs the rounds of a study, in memory. All the seeds' draws together are the very large sample
that names the best plan, and a seed is judged on the draws of the others. Further seeds can be dealt
from that pool, which costs no simulation. Run it from the repository's root:

scripts/run python -m scripts.regret config.yaml ieee300 --seeds 20 --dealt 200
"""

import sys
from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass
from functools import partial

import numpy as np

from gridmaint.analysis.holdout import Holdout, measure_plan
from gridmaint.base.estimate import z_score
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.inputs.read import read_inputs
from gridmaint.plan.exact import exact
from gridmaint.plan.problem import Problem
from gridmaint.risk.matrices import Plan, RiskMatrices
from gridmaint.settings.study import Study
from gridmaint.settings.values import merged
from gridmaint.steps.choose_plan import choose, planner_of
from gridmaint.steps.credibility import judge
from scripts.pooling import Urn, pooled
from scripts.studies import drawn, named_study, share_text, study_parser

LEAST_KEEPING = 19 / 20

Draw = Callable[[str, int, int], RiskMatrices]
"""The draws of a stream from a start to a stop."""


@dataclass(frozen=True)
class Outcome:
    plan: Plan
    regret: float
    holdout: Holdout


def run_rounds(settings: Study, catalogue: Catalogue, draw: Draw) -> tuple[Outcome, RiskMatrices]:
    """One study's outcome, and all that it drew."""
    planner, looks, done = planner_of(settings, catalogue), 0.0, 0
    parts: dict[str, list[RiskMatrices]] = {"cascades": [], "holdout": []}
    samples = settings.credibility.initial_samples
    while True:
        for stream, so_far in parts.items():
            so_far.append(draw(stream, done, samples))
        matrices, holdout = map(pooled, parts.values())
        choice = choose(planner, matrices)
        judged = judge(settings, catalogue, choice, matrices, holdout, looks)
        if judged.next_samples is None:
            assert judged.regret is not None
            outcome = Outcome(choice.columns, judged.regret.share, measure_plan(holdout, choice.columns))
            return outcome, pooled([matrices, holdout])
        looks, done, samples = judged.looks, samples, judged.next_samples


def tell(outcomes: Sequence[Outcome], risks_mw: Sequence[Sequence[float]], target: float) -> bool:
    """`risks_mw` are each seed's true risks: before, after its plan, and after the best plan."""
    before_mw, after_mw, best_mw = np.transpose(risks_mw)
    kept = (before_mw - after_mw) / (before_mw - best_mw)
    bound, samples = np.transpose([(each.regret, each.holdout.samples) for each in outcomes])
    print(f"  draws: median {np.median(samples):,.0f}, most {samples.max():,.0f}")
    print(f"  share of the best gain: mean {kept.mean():.2%}, least {kept.min():.2%}")
    print(f"  bound met its target: {share_text(bound <= target)}")
    print(f"  bound held: {share_text(1 - kept <= bound)}")
    print(f"  plan kept {1 - target:.0%}: {share_text(kept >= 1 - target)}")
    truths = {"reduction": 1 - after_mw / before_mw, "risk_before": before_mw, "risk_after": after_mw}
    for name, truth in truths.items():
        mean, stderr = np.transpose([astuple(getattr(each.holdout, name)) for each in outcomes])
        off = (mean - truth) / stderr  # honest errors give these a mean of 0 and a spread of 1
        print(
            f"  interval held {name}: {share_text(abs(off) <= z_score(0.95))}; "
            f"off by {off.mean():+.2f} standard errors on average, with a spread of {off.std(ddof=1):.2f}",
            flush=True,
        )
    return bool(min(np.mean(kept >= 1 - target), np.mean(1 - kept <= bound)) >= LEAST_KEEPING)


def measure(study: dict[str, object], seeds: int, dealt: int) -> bool:
    outcomes, samples = [], []
    for seed in range(1, seeds + 1):
        settings = Study.model_validate(merged(study, {"sampling": {"seed": seed}}))
        inputs = read_inputs(settings)
        catalogue = inputs.catalogue
        draw = partial(drawn, settings, catalogue, inputs.source.prepare(), catalogue.candidates)
        outcome, sample = run_rounds(settings, catalogue, draw)
        outcomes.append(outcome)
        samples.append(sample)
    pool, target = pooled(samples), settings.credibility.regret
    truth = Problem.of(pool, catalogue.choices)
    best = exact(truth, 20 * settings.search_limit, {tuple(each.plan) for each in outcomes})
    print(
        f"On all {pool.samples:,} draws the best plan is {catalogue.choices.asset[list(best.plan)]} "
        f"({'proven' if best.proven_optimal else f'gap {best.gap_mw:.2g} MW'}), "
        f"and cuts {measure_plan(pool, best.plan).reduction.scaled(100)}%"
    )

    def risks_mw(outcome: Outcome, own: RiskMatrices | None = None) -> list[float]:
        plans = [(), outcome.plan, best.plan]
        if own is None:
            return [truth.risk_mw(plan) for plan in plans]
        others_mw = (
            truth.risk_mw(plan) * pool.samples - own.reweighted_loss_mw(plan).sum() for plan in plans
        )
        return [total_mw / (pool.samples - own.samples) for total_mw in others_mw]

    print(f"{seeds} simulated seeds")
    passed = tell(outcomes, list(map(risks_mw, outcomes, samples)), target)
    if dealt:
        urn, rng = Urn(pool), np.random.default_rng(1)
        outcomes = [
            run_rounds(settings, catalogue, lambda _, start, stop: urn.draw(rng, stop - start))[0]
            for _ in range(dealt)
        ]
        print(f"{dealt} seeds dealt from the pool")
        passed &= tell(outcomes, list(map(risks_mw, outcomes)), target)
    return passed


def main() -> None:
    parser = study_parser("Measure what plans are truly worth when the regret stops the sampling.")
    parser.add_argument("--seeds", type=int, default=20, help="simulated; at least 2 (default: 20)")
    parser.add_argument("--dealt", type=int, default=0, help="further seeds, dealt from the pool")
    options = parser.parse_args()
    study = merged({"credibility": {"regret": 0.05}}, named_study(options))
    if not measure(study, options.seeds, options.dealt):
        sys.exit("Fewer than 19 plans in 20 kept their share of the best gain, or kept to their bound.")


if __name__ == "__main__":
    main()
