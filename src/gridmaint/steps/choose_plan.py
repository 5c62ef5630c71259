"""Find the plan that one sample favours."""

import time

from gridmaint.files import archive
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.plan.search import choose_plan
from gridmaint.settings.study import Study
from gridmaint.store.layout import Layout
from gridmaint.store.matrices import read_matrices
from gridmaint.store.rounds import Choice


def run(layout: Layout, settings: Study, samples: int) -> None:
    choices = archive.load(layout.catalogue, Catalogue).choices
    matrices, started = read_matrices(layout, "cascades", samples), time.process_time()
    search = choose_plan(
        matrices,
        choices,
        settings.algorithm,
        shortlist=settings.shortlist,
        search_limit=settings.search_limit,
    )
    Choice(
        order=list(search.order),
        plans_evaluated=search.plans_evaluated,
        proven_optimal=search.proven_optimal,
        gap_mw=search.gap_mw,
        seconds=time.process_time() - started,
    ).write(layout.search(samples))
