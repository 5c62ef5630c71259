rule summarise:
    """Write the results. With `update`, the earlier ones stay in place until the new ones are whole."""
    input:
        pipeline.redo_stale_summary,
        after_rounds(pipeline.summary_inputs),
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
        pipeline.redo_stale_report,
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
