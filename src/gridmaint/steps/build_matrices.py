"""Build C and log(Q/P) from the first draws of a sample."""

import time

from gridmaint.files import archive
from gridmaint.settings.study import Study
from gridmaint.store.layout import Layout, Stream
from gridmaint.store.matrices import TimedMatrices
from gridmaint.store.samples import Samples


def run(layout: Layout, settings: Study, stream: Stream, samples: int) -> None:
    started, stored = time.process_time(), Samples.of(layout, {stream: samples})
    matrices = stored.matrices(stream, samples, stored.catalogue.candidates, settings.threshold_mw)
    archive.save(layout.matrices(stream, samples), TimedMatrices(matrices, time.process_time() - started))
