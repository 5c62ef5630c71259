"""The paper's experiments, on the samples of the studies ieee57 and ieee300."""


rule reproduce_ieee57:
    """Reweight against a fresh simulation, price every plan, and compare the algorithms."""
    input:
        reproduction.ieee57_inputs,
    output:
        reproduction.folder.work / "{study}-{key}.json",
    log:
        reproduction.folder.logs / "{study}-{key}.log",
    wildcard_constraints:
        study="ieee57",
    params:
        job=job_runner,
        request=pipeline.request,
    resources:
        mem_mb=pipeline.analysis_memory_mb,
        runtime=pipeline.analysis_minutes,
    message:
        "reproduction: running the paper's experiments on IEEE 57"
    shell:
        "{params.job} reproduce_ieee57 {params.request:q} {output:q} > {log:q}"


rule reproduce_ieee300:
    """Run Procedure I under each of the paper's algorithms. Draws beyond the study's are made in the job."""
    input:
        after_rounds(reproduction.ieee300_inputs),
    output:
        reproduction.folder.work / "{study}-{key}.json",
    log:
        reproduction.folder.logs / "{study}-{key}.log",
    wildcard_constraints:
        study="ieee300",
    params:
        job=job_runner,
        request=pipeline.request,
    resources:
        mem_mb=pipeline.analysis_memory_mb,
        runtime=pipeline.analysis_minutes,
    message:
        "reproduction: running the paper's experiments on IEEE 300"
    shell:
        "{params.job} reproduce_ieee300 {params.request:q} {output:q} > {log:q}"


rule reproduction_report:
    """Judge the paper's claims, and write the tables, the figures and the page."""
    input:
        reproduction.page_inputs,
        reproduction.redo_stale_page,
    output:
        [update(path) for path in reproduction.folder.results()],
    log:
        reproduction.folder.logs / "report.log",
    params:
        job=job_runner,
        folder=subpath(output[0], parent=True),
    resources:
        mem_mb=reproduction.page_memory_mb,
        runtime=reproduction.page_minutes,
    message:
        "reproduction: drawing the report"
    shell:
        "{params.job} reproduction_report {params.folder:q} {input:q} > {log:q}"
