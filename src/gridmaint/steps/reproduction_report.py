"""The last step: write the tables, the figures and report.html, then clear away older records."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

from gridmaint.base.source import PACKAGE
from gridmaint.files.atomic import PARTIAL_SUFFIX, write_text
from gridmaint.report.page import environment
from gridmaint.reproduction import published, wording
from gridmaint.reproduction.claims import judge_ieee57, judge_ieee300
from gridmaint.reproduction.experiments import design
from gridmaint.reproduction.experiments.records import Ieee57, Ieee300
from gridmaint.reproduction.figures import draw_figures
from gridmaint.reproduction.layout import Folder
from gridmaint.reproduction.tables import write_tables
from gridmaint.reproduction.verdicts import CLEAR_STDERRS, ClaimStatus
from gridmaint.risk.credibility import FEWEST_BLACKOUTS, OVERSHOOT

_TEMPLATE = PACKAGE / "reproduction" / "templates" / "reproduction.html"
_TONES = {ClaimStatus.HOLDS: "good", ClaimStatus.FAILS: "poor", ClaimStatus.UNCLEAR: "fair"}


def run(path: Path, ieee57_record: Path, ieee300_record: Path) -> None:
    folder, ieee57, ieee300 = Folder(path), Ieee57.read(ieee57_record), Ieee300.read(ieee300_record)
    claims = {"IEEE 57": judge_ieee57(ieee57), "IEEE 300": judge_ieee300(ieee300)}
    for stamp in list(folder.work.glob("*.stamp")):  # none may vouch for what a job killed halfway leaves
        stamp.unlink()
    write_tables(folder, ieee57, ieee300, claims)
    pages = environment(wording.CONFIDENCE)
    pages.filters.update(plan=wording.plan_name, megawatts=wording.megawatts, in_fours=wording.in_fours)
    pages.globals.update(algorithm_name=wording.algorithm_name, zip_longest=zip_longest)
    page = pages.from_string(_TEMPLATE.read_text(encoding="utf-8")).render(
        ieee57=ieee57,
        ieee300=ieee300,
        claims=claims,
        tally=Counter(claim.verdict for each in claims.values() for claim in each),
        tones=_TONES,
        departures=list(departures(ieee57, ieee300)),
        pictures=draw_figures(folder.figures, ieee57, ieee300),
        paper=published,
        design=design,
        clear_stderrs=CLEAR_STDERRS,
        fewest_blackouts=FEWEST_BLACKOUTS,
        overshoot=OVERSHOOT,
    )
    write_text(folder.page, page)
    stamp = folder.stamp(ieee57_record, ieee300_record)
    write_text(stamp, "")
    _prune(folder, {each.stem for each in (ieee57_record, ieee300_record, stamp)})


def departures(ieee57: Ieee57, ieee300: Ieee300) -> Iterator[str]:
    """A sentence for each way in which the studies' settings took the experiments off the paper's design."""
    for name, setup in (("ieee57", ieee57.setup), ("ieee300", ieee300.setup)):
        if setup.has_other_choices:
            yield (
                f"The study {name} has other candidates, actions or limits than the paper. The experiments "
                "choose freely among all transformers, each with its first action."
            )
        if (method := setup.settings.sampling.method) != "plain":
            yield (
                f"The study {name} uses the sampling method {method}. Its draws are weighted replicates, "
                "so sample sizes, errors and times do not compare with the paper's."
            )
    if ieee57.samples < design.SAMPLES:
        yield (
            f"credibility.max_samples holds the IEEE 57 experiments to {ieee57.samples:,} draws, "
            f"where the paper has {design.SAMPLES:,}."
        )
    settings = ieee300.setup.settings
    if settings.threshold_mw != published.THRESHOLD_MW:
        yield (
            f"On IEEE 300, threshold_mw is {settings.threshold_mw:,.10g}, "
            f"where the paper has {published.THRESHOLD_MW:,.10g}."
        )
    if not all(procedure.converged for procedure in ieee300.procedures):
        yield (
            f"On IEEE 300, credibility.max_samples stopped Procedure I at "
            f"{settings.credibility.max_samples:,} draws. It has not converged."
        )


def _prune(folder: Folder, current: set[str]) -> None:
    for path in [*folder.work.glob("*.json"), *folder.logs.glob("*.log")]:
        if re.fullmatch(r"(ieee\d+|report)-[0-9a-f]{12}", path.stem) and path.stem not in current:
            path.unlink()
    for path in list(folder.path.rglob(f".*{PARTIAL_SUFFIX}")):
        path.unlink()
