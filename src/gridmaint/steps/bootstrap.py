"""Resample the draws that chose the plan, to see how stable the choice is."""

from gridmaint.analysis.bootstrap import bootstrap
from gridmaint.files import archive
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.settings.study import Study
from gridmaint.steps.choose_plan import planner_of
from gridmaint.store.layout import Layout
from gridmaint.store.matrices import read_matrices
from gridmaint.store.rounds import last_round


def run(layout: Layout, settings: Study) -> None:
    verdict, catalogue = last_round(layout), archive.load(layout.catalogue, Catalogue)
    matrices = read_matrices(layout, "cascades", verdict.asked_samples)
    holdout = read_matrices(layout, "holdout", settings.holdout_samples(verdict.asked_samples))
    planner = planner_of(settings, catalogue)
    bootstrap(settings, catalogue, planner, verdict, matrices, holdout).write(layout.bootstrap)
