"""Find the plan that one sample favours."""

import time

from gridmaint.analysis.programme.choice import choose_programme
from gridmaint.analysis.rounds import Choice
from gridmaint.files import archive
from gridmaint.inputs.catalogue import Catalogue
from gridmaint.plan.planner import Planner
from gridmaint.risk.matrices import RiskMatrices
from gridmaint.settings.study import Study
from gridmaint.store.layout import Layout
from gridmaint.store.matrices import read_matrices
from gridmaint.store.programme import horizon_sample


def run(layout: Layout, settings: Study, samples: int) -> None:
    if settings.horizon is None:
        planner = planner_of(settings, archive.load(layout.catalogue, Catalogue))
        choice = choose(planner, read_matrices(layout, "cascades", samples))
    else:
        choice = choose_programme(
            horizon_sample(layout, settings, "cascades", samples), settings.search_limit
        )
    choice.write(layout.search(samples))


def planner_of(settings: Study, catalogue: Catalogue) -> Planner:
    return Planner(
        catalogue.choices,
        settings.algorithm,
        settings.shortlist,
        settings.search_limit,
        settings.maintenance.min_gain,
        by_cost=catalogue.is_costed,
    )


def choose(planner: Planner, matrices: RiskMatrices) -> Choice:
    started = time.process_time()
    full, cheapest = planner.choose(matrices)
    return Choice(
        order=list(cheapest.order),
        plans_evaluated=full.plans_evaluated,
        proven_optimal=full.proven_optimal,
        gap_mw=full.gap_mw,
        seconds=time.process_time() - started,
        full_plan=None if cheapest.order == full.order else list(full.plan),
        given_up=cheapest.given_up,
        proven_cheapest=cheapest.is_proven,
    )
