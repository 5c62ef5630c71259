"""Reading the rounds that a study has finished."""

from gridmaint.analysis.rounds import Verdict
from gridmaint.store.layout import Layout


def read_verdicts(layout: Layout) -> list[Verdict]:
    """The rounds that are finished so far."""
    verdicts: list[Verdict] = []
    while (not verdicts or verdicts[-1].next_samples) and (path := layout.round(len(verdicts))).exists():
        verdicts.append(Verdict.read(path))
    return verdicts


def round_samples(layout: Layout, index: int, initial_samples: int) -> int:
    """The number of draws that a round asks for. The round before must have finished."""
    if index == 0:
        return initial_samples
    samples = Verdict.read(layout.round(index - 1)).next_samples
    assert samples is not None
    return samples


def last_round(layout: Layout) -> Verdict:
    """The round that ended Procedure I."""
    return read_verdicts(layout)[-1]
