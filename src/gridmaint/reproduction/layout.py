"""Where the reproduction's files go, and what tells a fresh one from a stale one."""

from dataclasses import dataclass
from pathlib import Path

from gridmaint.base.source import source_hash
from gridmaint.store.layout import FIGURE_FORMATS, Layout, short_hash

TABLES = ("claims", "reweighting", "bound_width", "singles", "sets_of_four", "algorithms", "rounds", "times")
FIGURES = ("reweighting", "bound_width", "singles", "sets_of_four", "rounds", "times")


@dataclass(frozen=True)
class Folder:
    path: Path

    @property
    def page(self) -> Path:
        return self.path / "report.html"

    @property
    def figures(self) -> Path:
        return self.path / "figures"

    @property
    def work(self) -> Path:
        return self.path / "work"

    @property
    def logs(self) -> Path:
        return self.path / "logs"

    def stamp(self, *records: Path) -> Path:
        """Says that the page, tables and figures are those of these records, by the present code."""
        key = short_hash([[record.stem for record in records], source_hash("steps.reproduction_report")])
        return self.work / f"report-{key}.stamp"

    def table(self, name: str) -> Path:
        return self.path / f"{name}.csv"

    def is_whole(self) -> bool:
        figures = (self.figures / f"{name}.{suffix}" for name in FIGURES for suffix in FIGURE_FORMATS)
        return all(path.is_file() for path in (self.page, *map(self.table, TABLES), *figures))

    def record(self, study: Layout) -> Path:
        """What a study's experiments measured, named after a hash of all that it depends on."""
        key = short_hash([study.study_key, source_hash(f"steps.reproduce_{study.folder.name}")])
        return self.work / f"{study.folder.name}-{key}.json"
