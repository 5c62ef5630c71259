rule summarise:
    """Draft summary.json, and plan.csv and the other tables beside it."""
    input:
        # work/{study_key}/round-*.json
        # model/case-*.npz
        # model/catalogue-{study_key}.npz
        # cascades/*-*-*.parquet
        # holdout/*-*-*.parquet
        # resimulation/*-*-*.parquet
        # work/{study_key}/validation.json
        # work/{study_key}/bootstrap.json
        # work/{study_key}/schedule.json  (in a year or with a horizon)
        # work/{study_key}/matrices-cascades-*.npz  (in a year or with a horizon)
        # work/{study_key}/matrices-holdout-*.npz  (in a year or with a horizon)
        # windows/*-*.npz  (in a year or with a horizon)
        pipeline.reads("summarise"),
    output:
        # work/{study_key}/results/summary.json
        pipeline.writes("summarise"),
    log:
        pipeline.log("summarise"),
    localrule: True
    message:
        "{wildcards.study}: writing the summary"
    run:
        pipeline.execute("summarise", wildcards, log)


rule report:
    """Draft report.html, report.xlsx, losses.csv and figures/."""
    input:
        # work/{study_key}/results/summary.json
        pipeline.reads("report"),
    output:
        # work/{study_key}/report-{report_key}.stamp
        pipeline.writes("report"),
    log:
        pipeline.log("report"),
    threads: report_cores
    resources:
        **ANALYSIS,
    message:
        "{wildcards.study}: drawing the report"
    run:
        pipeline.execute("report", wildcards, log, threads)


rule publish:
    """Put the drafts in the place of the earlier results. Until this job, a failed run has lost nothing."""
    input:
        # work/{study_key}/results/summary.json
        # work/{study_key}/report-{report_key}.stamp
        pipeline.reads("publish"),
    output:
        # work/{study_key}/published-{results}-{report_key}.stamp
        pipeline.writes("publish"),
    log:
        pipeline.log("publish"),
    localrule: True
    message:
        "{wildcards.study}: putting the results in place"
    run:
        pipeline.execute("publish", wildcards, log)


rule result:
    """Ask for a result by its name. This runs nothing, so Snakemake does not delete the earlier one."""
    input:
        # what `publish` writes
        named.inputs,
    output:
        pipeline.results / "{study}" / "{file}",
    wildcard_constraints:
        file=one_of("summary.json", *PAGES, *TABLES),
