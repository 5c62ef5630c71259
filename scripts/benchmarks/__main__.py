"""Every figure in docs/performance.md. Run it from the repository's root, on an idle machine:

scripts/run python -m scripts.benchmarks [PART ...]
"""

import argparse
import os
from pathlib import Path

import yaml

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as in a job; this must come before NumPy loads

from scripts.benchmarks import fit, programme, rare, real, sampler, search, studies, tables, year

NEEDS = {  # the option that names a part's data, which is not shipped
    **dict.fromkeys(("year", "register", "all-failures", "programme"), "rts"),
    "grids": "grid",
}


def main() -> None:
    parts = {
        "shipped": lambda: studies.shipped(options.rts),
        "register": lambda: real.register(options.rts, options.change, options.patience),
        "pegase": lambda: real.pegase(options.change, options.patience),
        "10k": lambda: real.ten_thousand_buses(options.change, options.patience),
        "all-failures": lambda: real.all_failures(options.rts, options.change),
        "grids": lambda: [real.as_init_starts_it(case, options.change) for case in options.grid],
        "programme": lambda: programme.main(options.rts),
        "year-large": year.large,
        "release": lambda: studies.against_last_release(options.rts),
        "sampler": sampler.main,
        "year": lambda: year.rts(options.rts, options.seed),
        "rare": lambda: rare.main(options.rts, options.seed),
        "search": lambda: search.main(options.rts),
        "scaling": studies.scaling,
        "scheduler": studies.scheduler,
        "fit": fit.main,
        "tables": tables.main,
    }
    parser = argparse.ArgumentParser(description="Measure gridmaint's speed and memory.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}; default: all")
    parser.add_argument("--rts", type=Path, metavar="FOLDER", help="holds the data for examples/rts-gmlc")
    parser.add_argument("--grid", type=Path, action="append", help="a case for the part `grids`; repeatable")
    parser.add_argument("--seed", type=int, default=2718, help="for the parts `rare` and `year`")
    parser.add_argument(
        "--change", type=yaml.safe_load, default={}, help="settings to lay over a real study, as YAML"
    )
    parser.add_argument(
        "--patience",
        type=float,
        default=10,
        help="stop the last release after this many times today's time; 0 leaves it out (default: 10)",
    )
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}; choose from {', '.join(parts)}")
    for name in options.parts or parts:
        print(f"\n== {name}", flush=True)
        if name in NEEDS and not getattr(options, NEEDS[name]):
            print(f"Skipped. Its data is not shipped; name it with --{NEEDS[name]}.")
        else:
            parts[name]()


main()
