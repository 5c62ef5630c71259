"""The `gridmaint` command: argument parsing, and nothing else."""

import argparse
import importlib
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from gridmaint.base.errors import GridmaintError, tolerate_any_locale

_CASE = "a grid file (MATPOWER, PSS/E, pandapower, PyPSA or CGMES), or a built-in case such as ieee57"
_CASE_OR_STUDY = f"{_CASE}; if a study of the config has this name or case, its settings apply"


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="gridmaint", description="Choose the maintenance that cuts the risk of cascading blackouts most."
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {version('gridmaint')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, function: str, summary: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary)
        added.set_defaults(function=function)
        return added

    init = command("init", "init:init", "write a commented config.yaml in this folder")
    init.add_argument("case", nargs="?", default="ieee57", metavar="CASE", help=_CASE)

    init.add_argument("--assets", metavar="TABLE", help="an asset table, whose columns it tries to map")

    run = command("run", "run:run", "run the workflow in this folder")
    finish = command("finish", "run:finish", "turn a stopped run's last finished round into a report")
    finish.add_argument("folder", metavar="RESULTS/NAME", help="the study's folder")
    for each in (run, finish):
        each.add_argument("--cores", default="all", metavar="N", help="how many cores to use (default: all)")
        each.add_argument("--slurm", action="store_true", help="submit the jobs to a Slurm cluster")
        each.add_argument("--verbose", action="store_true", help="show Snakemake's own output")
    run.epilog = "Arguments after -- go to Snakemake, as in: gridmaint run -- --dry-run"

    check = command("check", "check:check", "show how the files were read, and refuse what a run would")
    template = command("template", "template:template", "write tables of assets, units and groups to fill in")
    cascade = command("cascade", "cascade:cascade", "tell one cascade stage by stage")
    for each in (run, check):
        each.add_argument(
            "case", nargs="?", metavar="CASE", help=f"{_CASE_OR_STUDY}; default: the config's studies"
        )
    cascade.add_argument("case", metavar="CASE", help=_CASE_OR_STUDY)
    for each in (run, check, cascade):
        each.add_argument("--config", type=Path, metavar="FILE", help="default: config.yaml, if there is one")
    template.add_argument("case", metavar="CASE", help=_CASE)
    template.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("assets.csv"),
        metavar="FILE",
        help=".csv or .xlsx (default: assets.csv)",
    )
    cascade.add_argument("--trip", required=True, metavar="41,58", help="the branches that fail first")
    cascade.add_argument("--out", metavar="12,30", help="the branches that are already out")
    cascade.add_argument(
        "--snapshot",
        metavar="N",
        help="of a year: its number from 1, or its time (default: the peak of demand)",
    )
    cascade.add_argument(
        "--seed", type=int, metavar="N", help="another seed gives another way that it could go"
    )

    evaluate = command("evaluate", "results:evaluate", "price any plan on a finished study, with no sampling")
    evaluate.add_argument("folder", metavar="RESULTS/NAME", help="a study's folder")
    evaluate.add_argument(
        "--maintain",
        required=True,
        metavar="41,58",
        help="branch numbers, ordinals (T7) or names; 41:replace picks an action",
    )
    evaluate.add_argument("--threshold-mw", type=float, metavar="MW", help="default: the study's")

    outage = command(
        "outage", "outage:outage", "price an outage on a finished year, and name a better window"
    )
    outage.add_argument("folder", metavar="RESULTS/NAME", help="the folder of a study with a year")
    outage.add_argument(
        "--branch",
        "--asset",
        required=True,
        metavar="54",
        help="a number, an ordinal (T7), protection (P54) or a name",
    )
    outage.add_argument(
        "--start", required=True, metavar="2020-07-06", help="a date, a time, or a snapshot's number"
    )
    outage.add_argument("--hours", required=True, metavar="72", help="how long it is out")

    fit = command("fit", "fit:fit", "fit a study's figures to a log of outages")
    fit.add_argument("log", metavar="LOG", help="a table with a row for each outage (.csv or .xlsx)")
    fit.add_argument("--case", metavar="CASE", help=f"{_CASE}; without it, assets keep the log's names")
    fit.add_argument("--assets", metavar="TABLE", help="an asset table that gives names, lengths and ages")
    fit.add_argument(
        "-o", "--output", type=Path, default=Path("fitted"), metavar="FOLDER", help="default: fitted"
    )
    fit.add_argument("--since", metavar="DATE", help="when the period begins (default: as the log does)")
    fit.add_argument("--until", metavar="DATE", help="when it ends; this day is no part of it")
    fit.add_argument(
        "--column",
        action="append",
        default=[],
        dest="columns",
        metavar="KEY=HEADER",
        help="a header of the log or of --assets, as in start='Out Datetime'; may be repeated",
    )
    fit.add_argument("--causes", metavar="TABLE", help="the kind of each cause: an edited causes.csv")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    split = words.index("--") if words[:1] in (["run"], ["finish"]) and "--" in words else len(words)
    options = vars(build_parser().parse_args(words[:split]))
    if words[split + 1 :]:
        options["snakemake_arguments"] = words[split + 1 :]
    module, function = options.pop("function").split(":")
    tolerate_any_locale()
    try:
        status = getattr(importlib.import_module(f"gridmaint.cli.{module}"), function)(**options)
        sys.stdout.flush()
        return status or 0
    except BrokenPipeError:  # as under `| head`; Python flushes once more at its exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except GridmaintError as error:
        print(f"gridmaint: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
