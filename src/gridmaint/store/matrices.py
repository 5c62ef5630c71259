"""The matrices of a study's samples, as the steps hand them on."""

from dataclasses import dataclass

from gridmaint.files import archive
from gridmaint.risk.matrices import RiskMatrices
from gridmaint.store.layout import Layout, Stream


@dataclass(frozen=True)
class TimedMatrices:
    matrices: RiskMatrices
    seconds: float


def read_matrices(layout: Layout, stream: Stream, samples: int) -> RiskMatrices:
    return archive.load(layout.matrices(stream, samples), TimedMatrices).matrices
