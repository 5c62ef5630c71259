"""Which components to maintain so that the risk of cascading blackouts falls most.

Run `snakemake --cores all`. The settings are in config.yaml, and the manual is in docs/.
"""

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"
include: "workflow/rules/prepare.smk"
include: "workflow/rules/sample.smk"
include: "workflow/rules/plan.smk"
include: "workflow/rules/validate.smk"
include: "workflow/rules/schedule.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/reproduce.smk"


rule all:
    default_target: True
    input:
        pipeline.targets,
        reproduction.targets,


onstart:
    check_executor()
    console.start()


onsuccess:
    console.show_answers()


onerror:
    console.explain_failure()
