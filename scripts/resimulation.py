"""How often the resimulation check raises a false alarm, beside a test on the samples' own errors.

One study gives the plan and the sizes. Many hold-outs and resimulations of those sizes are then dealt from
two large pools, of the grid as it is and as maintained. Run it from the repository's root:

scripts/run python -m scripts.resimulation config.yaml ieee300 --change '{credibility: {regret: null}}'
"""

import math
import tempfile

import numpy as np

from gridmaint import run_study
from gridmaint.inputs.naming import find_action
from gridmaint.inputs.read import read_inputs
from gridmaint.risk.agreement import DISAGREEMENT_STDERRS, agrees
from gridmaint.risk.matrices import risk_after, risk_before
from scripts.pooling import Urn
from scripts.studies import drawn, named_study, share_text, study_parser


def main() -> None:
    parser = study_parser("Measure how often the resimulation check raises a false alarm.")
    parser.add_argument("--pool", type=int, default=40, help="each pool's size, in samples (default: 40)")
    parser.add_argument("--dealt", type=int, default=4000)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        study = run_study(named_study(options), folder, report=False)
    settings, summary, inputs = study.settings, study.summary, read_inputs(study.settings)
    catalogue, sampler = inputs.catalogue, inputs.source.prepare()
    actions = [find_action(catalogue, f"{line.branch}:{line.action}") for line in summary.maintained]
    maintained = sampler.maintained(catalogue.scenarios[0].effects.select(actions))
    sizes, plan = (summary.holdout.samples, summary.resimulation.samples), range(len(actions))
    urns = [
        Urn(drawn(settings, catalogue, sampler, actions, "holdout", 0, options.pool * sizes[0])),
        Urn(drawn(settings, catalogue, maintained, [], "resimulation", 0, options.pool * sizes[1])),
    ]
    print(f"The pools give {risk_after(urns[0].pool, plan)} and {risk_before(urns[1].pool)} MW.")
    rng, verdicts, scores = np.random.default_rng(1), [], []
    for _ in range(options.dealt):
        holdout, resimulated = (urn.draw(rng, size) for urn, size in zip(urns, sizes, strict=True))
        direct, reweighted = risk_before(resimulated), risk_after(holdout, plan)
        scores.append((direct.mean - reweighted.mean) / math.hypot(direct.stderr, reweighted.stderr))
        verdicts.append(agrees(resimulated, holdout, plan))
    print(f"A resimulation has about {len(resimulated.replicate_start):,} blackouts in {sizes[1]:,} draws.")
    print(f"  on own errors, too low:  {share_text(np.less(scores, -DISAGREEMENT_STDERRS))}")
    print(f"  on own errors, too high: {share_text(np.greater(scores, DISAGREEMENT_STDERRS))}")
    print(f"  false alarms:            {share_text(np.equal(verdicts, False))}")
    print(f"  too small to tell:       {share_text(np.equal(verdicts, None))}")


if __name__ == "__main__":
    main()
