rule notice_change:
    """Snakemake ignores the dates of a job's inputs while it waits on a checkpoint, but not a job before it."""
    input:
        pipeline.summary_marker,
    output:
        touch(STUDY / "work" / "requested"),
    log:
        LOGS / "notice_change.log",
    localrule: True
    message:
        "{wildcards.study}: there are no results yet for these settings and inputs"
    shell:
        "date > {log:q}"


rule summarise:
    """Write the results. With `update`, the earlier ones stay in place until the new ones are whole."""
    input:
        after_rounds(pipeline.summary_inputs),
        STUDY / "work" / "requested",
    output:
        update(STUDY / "summary.json"),
        update(STUDY / "plan.csv"),
    log:
        LOGS / "summarise.log",
    localrule: True
    params:
        job=job_runner,
        request=pipeline.request,
    message:
        "{wildcards.study}: writing the summary"
    shell:
        "{params.job} summarise {params.request:q} > {log:q}"


rule report:
    """Draw the figures and the page."""
    input:
        STUDY / "summary.json",
        pipeline.report_marker,
    output:
        update(STUDY / "report.html"),
    log:
        LOGS / "report.log",
    params:
        job=job_runner,
        folder=subpath(output[0], parent=True),
    resources:
        mem_mb=pipeline.analysis_memory_mb,
        runtime=pipeline.analysis_minutes,
    message:
        "{wildcards.study}: drawing the report"
    shell:
        "{params.job} report {params.folder:q} > {log:q}"
