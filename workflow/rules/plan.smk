rule build_matrices:
    """Build C and log(Q/P) from the first draws of a sample."""
    input:
        pipeline.matrices_inputs,
    output:
        WORK / "matrices-{stream}-{samples}.npz",
    log:
        LOGS / "build_matrices-{key}-{stream}-{samples}.log",
    priority: BEFORE_ANY_CHUNK
    params:
        job=job_runner,
        request=pipeline.request,
    resources:
        mem_mb=pipeline.analysis_memory_mb,
        runtime=pipeline.analysis_minutes,
    message:
        "{wildcards.study}: building matrices from {wildcards.samples} draws ({wildcards.stream})"
    shell:
        "{params.job} build_matrices {params.request:q} {wildcards.stream} {wildcards.samples} > {log:q}"


rule choose_plan:
    """Find the plan that this sample favours."""
    input:
        WORK / "matrices-cascades-{samples}.npz",
    output:
        WORK / "plan-{samples}.json",
    log:
        LOGS / "choose_plan-{key}-{samples}.log",
    priority: BEFORE_ANY_CHUNK
    params:
        job=job_runner,
        request=pipeline.request,
    resources:
        mem_mb=pipeline.analysis_memory_mb,
        runtime=pipeline.analysis_minutes,
    message:
        "{wildcards.study}: choosing a plan on {wildcards.samples} draws"
    shell:
        "{params.job} choose_plan {params.request:q} {wildcards.samples} > {log:q}"


checkpoint credibility:
    """Say whether the plan's risk is known well enough and, if not, how many draws the next round needs."""
    input:
        after_rounds(pipeline.round_inputs),
    output:
        # Snakemake reads the rounds while one is being judged again, so its file must stay in place.
        update(WORK / "round-{round}.json"),
    log:
        LOGS / "credibility-{key}-{round}.log",
    localrule: True
    params:
        job=job_runner,
        request=pipeline.request,
    message:
        "{wildcards.study}: judging the estimate"
    shell:
        "{params.job} credibility {params.request:q} {wildcards.round} > {log:q}"
