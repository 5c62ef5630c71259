rule summarise:
    """Draft the summary and the plan's table."""
    input:
        pipeline.reads("summarise"),
    output:
        pipeline.writes("summarise"),
    log:
        pipeline.log("summarise"),
    localrule: True
    message:
        "{wildcards.study}: writing the summary"
    run:
        pipeline.execute("summarise", wildcards, log)


rule report:
    """Draft the figures and the page."""
    input:
        pipeline.reads("report"),
    output:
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
        pipeline.reads("publish"),
    output:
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
        pipeline.behind_result,
    output:
        pipeline.results / "{study}" / "{file}",
    wildcard_constraints:
        file=one_of("summary.json", "report.html", *TABLES),
