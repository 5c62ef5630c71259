"""Every figure in docs/performance.md. Run it from the repository's root, on an idle machine:

scripts/run python -m scripts.benchmarks [PART ...]
"""

import argparse
import os
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as in a job; this must come before NumPy loads

from scripts.benchmarks import many_cores, programme, rare, sampler, schedule, search, studies, year


def main() -> None:
    parts = {
        "sampler": sampler.main,
        "rare": lambda: rare.main(options.rts, options.seed),
        "year": lambda: year.rts(options.rts, options.seed),
        "year-large": year.large,
        "schedule": lambda: schedule.main(options.rts),
        "programme": lambda: programme.main(options.rts),
        "search": search.main,
        "shipped": studies.shipped,
        "release": studies.against_first_release,
        "cores": lambda: many_cores.main(options.rts),
        "large": studies.large_grids,
        "scaling": studies.scaling,
        "scheduler": studies.scheduler,
    }
    parser = argparse.ArgumentParser(description="Measure gridmaint's speed and memory.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}; default: all")
    parser.add_argument("--rts", type=Path, metavar="FOLDER", help="holds the data for examples/rts-gmlc")
    parser.add_argument("--seed", type=int, default=2718, help="for the parts `rare` and `year`")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}; choose from {', '.join(parts)}")
    for name in options.parts or parts:
        print(f"\n== {name}", flush=True)
        parts[name]()


main()
