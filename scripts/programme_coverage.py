"""Whether a programme's interval and regret hold, against the six-bus horizon's exact values.

scripts/run python -m scripts.programme_coverage [--repeats 100] [--draws 200]
"""

import argparse
from functools import partial

from gridmaint.analysis.prices import Prices
from gridmaint.analysis.programme.appraisal import HorizonSample
from gridmaint.analysis.programme.choice import HeldOutProgramme, choose_programme
from gridmaint.analysis.programme.outages import OutagePrices
from gridmaint.cascade.streams import stream_key
from gridmaint.cascade.year.simulator import YearSimulator
from gridmaint.inputs.naming import find_programme
from gridmaint.inputs.read import read_inputs
from gridmaint.risk.credibility import alpha_of_look
from gridmaint.settings.config import parse_study
from tests.reference_horizon import EXPECTED, horizon_study


def measure(name, repeats, draws):
    inputs = read_inputs(parse_study(horizon_study(name)))
    catalogue, limit = inputs.catalogue, inputs.settings.search_limit
    samplers = [source.prepare() for source in inputs.sources]
    exact = {
        tuple(find_programme(catalogue, work.split(","))): npv for work, npv in EXPECTED[name]["npv"].items()
    }
    best, outages = (
        max(exact.values()),
        OutagePrices(catalogue, partial(Prices.of, catalogue, [YearSimulator(inputs.model)], 0, 1), ()),
    )

    def sample(seed, stream):
        drawn = [
            list(sampler.draw(stream_key(seed, f"{stream} {place}"), 0, draws))
            for place, sampler in enumerate(samplers)
        ]
        return HorizonSample(catalogue, draws, drawn.__getitem__, 0.0, outages)

    found = listed = covered = bounded = 0
    for seed in range(repeats):
        ours = HeldOutProgramme(
            sample(seed, "holdout"), choose_programme(sample(seed, "cascades"), limit).programme
        )
        if (truth := exact.get(tuple(ours.jobs))) is not None:
            low, high = ours.value().interval()
            listed, found, covered = listed + 1, found + (truth == best), covered + (low <= truth <= high)
            bounded += (
                truth == best or best - truth <= best * ours.regret(alpha_of_look(0.95, 0), limit).share
            )
    print(
        f"{name}, {repeats} samples of {draws} draws: {found} chose the best programme, and {listed} one "
        f"whose exact value is known. Of those, the 95% interval held in {covered}, and the regret in "
        f"{bounded}."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=100)
    parser.add_argument("--draws", type=int, default=200)
    for each in EXPECTED:
        measure(each, **vars(parser.parse_args()))
