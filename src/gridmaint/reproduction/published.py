"""The figures in the tables of Guo, Liu, Zhang, Hou and Mei, with the paper's slips mended.

Plans list transformers by ordinal. Reductions and errors are fractions, kept to the paper's digits.
The page lists the slips.
"""

from typing import NamedTuple

from gridmaint.settings.study import Algorithm

AUTHORS = "Guo, Liu, Zhang, Hou and Mei"
TITLE = "Mitigating Blackout Risk via Maintenance: Inference from Simulation Data"


class PaperPlan(NamedTuple):
    plan: list[int]  # empty for the mean over all plans
    risk: float
    reduction: float
    sum_of_singles: float | None = None


class PaperRanking(NamedTuple):
    plans: list[PaperPlan]  # the best five
    mean: PaperPlan

    def find(self, plan: list[int]) -> PaperPlan | None:
        return next((each for each in (*self.plans, self.mean) if sorted(each.plan) == plan), None)


class PaperSearch(NamedTuple):
    plan: list[int]
    reduction: float
    plans_evaluated: int  # under Algorithm I, without the single transformers


class Minutes(NamedTuple):
    sampling: float
    matrices: float
    optimising: float | None  # None: far below 0.01

    @property
    def total(self) -> float:
        return self.sampling + self.matrices + (self.optimising or 0.0)


class PaperRound(NamedTuple):
    samples: int
    plan: list[int]
    risk: float
    relative_error: float
    minutes: Minutes


# IEEE 57, by threshold in MW.
RISK_BEFORE = {0.0: 6.74, 100.0: 5.14}
SINGLES = {
    0.0: PaperRanking(
        [
            PaperPlan([7], 6.55, 0.028),
            PaperPlan([6], 6.64, 0.015),
            PaperPlan([2], 6.66, 0.011),
            PaperPlan([3], 6.67, 0.010),
            PaperPlan([5], 6.67, 0.010),
        ],
        PaperPlan([], 6.68, 0.009),
    ),
    100.0: PaperRanking(
        [
            PaperPlan([7], 4.86, 0.054),
            PaperPlan([6], 5.00, 0.027),
            PaperPlan([3], 5.02, 0.022),
            PaperPlan([2], 5.02, 0.022),
            PaperPlan([15], 5.03, 0.021),
        ],
        PaperPlan([], 5.02, 0.022),
    ),
}
SETS = {
    0.0: PaperRanking(
        [
            PaperPlan([7, 6, 2, 5], 6.505, 0.035, 0.064),
            PaperPlan([7, 6, 5, 15], 6.506, 0.035, 0.062),
            PaperPlan([7, 6, 2, 15], 6.507, 0.034, 0.064),
            PaperPlan([7, 6, 3, 5], 6.509, 0.034, 0.063),
            PaperPlan([7, 6, 5, 14], 6.511, 0.034, 0.062),
        ],
        PaperPlan([], 6.643, 0.014, 0.036),
    ),
    # Headed 200 MW in the paper, but these risks and reductions fit only its risk at 100 MW.
    100.0: PaperRanking(
        [
            PaperPlan([7, 6, 5, 15], 4.819, 0.062, 0.123),
            PaperPlan([7, 6, 2, 5], 4.822, 0.062, 0.123),
            PaperPlan([7, 6, 3, 15], 4.823, 0.061, 0.124),
            PaperPlan([7, 6, 3, 5], 4.823, 0.061, 0.123),
            PaperPlan([7, 6, 2, 15], 4.823, 0.061, 0.124),
        ],
        PaperPlan([], 4.991, 0.029, 0.036),
    ),
}
# By threshold, algorithm and shortlist.
SEARCHES: dict[tuple[float, Algorithm, int | None], PaperSearch] = {
    (100.0, "shortlist", 8): PaperSearch([6, 2, 5, 14], 0.010, 70),
    (100.0, "shortlist", 10): PaperSearch([6, 2, 3, 7], 0.014, 210),
    (100.0, "greedy", None): PaperSearch([6, 2, 5, 14], 0.010, 62),
    (100.0, "enumerate", None): PaperSearch([6, 2, 3, 7], 0.014, 2380),
    (200.0, "shortlist", 8): PaperSearch([7, 6, 2, 3], 0.022, 70),
    (200.0, "shortlist", 10): PaperSearch([7, 6, 2, 3], 0.022, 210),
    (200.0, "greedy", None): PaperSearch([7, 6, 2, 3], 0.022, 62),
    (200.0, "enumerate", None): PaperSearch([7, 6, 2, 3], 0.022, 2380),
}

# IEEE 300.
THRESHOLD_MW, ERROR, CONFIDENCE, INITIAL_SAMPLES = 0.0, 0.1, 0.95, 5_000
STEPS: dict[Algorithm, list[PaperRound]] = {
    "shortlist": [
        PaperRound(5_000, [6, 17, 46, 53, 68, 75, 88, 106], 2.272, 0.419, Minutes(5.35, 0.37, 0.08)),
        PaperRound(85_000, [10, 25, 29, 66, 68, 97, 100, 106], 2.007, 0.103, Minutes(90.95, 5.92, 0.27)),
        PaperRound(95_000, [10, 25, 29, 66, 68, 77, 100, 106], 2.011, 0.097, Minutes(10.70, 0.74, 0.31)),
    ],
    "greedy": [
        PaperRound(5_000, [46, 106, 68, 53, 88, 75, 6, 17], 2.272, 0.419, Minutes(5.35, 0.37, None)),
        PaperRound(85_000, [106, 25, 68, 66, 100, 29, 10, 97], 2.007, 0.103, Minutes(90.95, 5.92, None)),
        PaperRound(95_000, [106, 25, 68, 29, 66, 100, 77, 10], 2.011, 0.097, Minutes(10.70, 0.74, None)),
    ],
}
REDUCTION = 0.215  # of the last plan, on the sample that chose it
IMPLIED_RISK_BEFORE = STEPS["shortlist"][-1].risk / (1 - REDUCTION)


def total_minutes(algorithm: Algorithm) -> Minutes:
    sampling, matrices, optimising = zip(*(step.minutes for step in STEPS[algorithm]), strict=True)
    return Minutes(sum(sampling), sum(matrices), None if None in optimising else sum(optimising))
