"""Questions put to a finished study."""

from gridmaint.report.terminal import describe_evaluation
from gridmaint.store.study import open_study


def evaluate(folder: str, maintain: str, threshold_mw: float | None) -> None:
    study = open_study(folder)
    print(
        describe_evaluation(
            study, study.evaluate([each for each in maintain.split(",") if each.strip()], threshold_mw)
        )
    )
