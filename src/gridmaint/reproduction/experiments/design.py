"""The sizes and thresholds that the paper gives for its experiments."""

from gridmaint.settings.study import Algorithm, Study

# IEEE 57
SAMPLES = 100_000
SET_SIZE = 4
SINGLE_THRESHOLDS_MW = (0.0, 100.0)
SET_THRESHOLDS_MW = (0.0, 100.0, 200.0)

COMPARISON_THRESHOLD_MW = 200.0
COMPARISON_CONFIDENCE = 0.9
COMPARISON_SAMPLES = (1_000, 2_000, 3_500, 5_000, 10_000, 20_000, 35_000, 50_000, SAMPLES)  # these are ours

SEARCH_SAMPLES = 35_000
SEARCH_THRESHOLDS_MW = (100.0, 200.0)
SEARCHES: tuple[tuple[Algorithm, int | None], ...] = (
    ("shortlist", 8),
    ("shortlist", 10),
    ("greedy", None),
    ("enumerate", None),
    ("exact", None),
)

# IEEE 300. These, and the stopping rule, hold whatever the study's own settings are.
PROCEDURE_ALGORITHMS: tuple[Algorithm, ...] = ("shortlist", "greedy")
PLAN_SIZE = 8
SHORTLIST = 20


def ieee57_samples(settings: Study) -> int:
    return min(SAMPLES, settings.credibility.max_samples)
