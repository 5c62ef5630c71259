rule prepare_case:
    """Read and rate the grid, and compile the sampler. The key covers all that a cascade depends on."""
    output:
        STUDY / "model" / "case-{key}.npz",
    log:
        LOGS / "prepare_case-{key}.log",
    params:
        job=job_runner,
        request=pipeline.request,
    resources:
        mem_mb=pipeline.sampling_memory_mb,
        runtime=pipeline.sampling_minutes,
    message:
        "{wildcards.study}: preparing the case"
    shell:
        "{params.job} prepare_case {params.request:q} {wildcards.key} > {log:q}"


rule list_candidates:
    """List what may be maintained, with its effect and cost. The key covers all of a study's inputs."""
    output:
        STUDY / "model" / "catalogue-{key}.npz",
    log:
        LOGS / "list_candidates-{key}.log",
    localrule: True
    params:
        job=job_runner,
        request=pipeline.request,
    message:
        "{wildcards.study}: listing the candidates"
    shell:
        "{params.job} list_candidates {params.request:q} > {log:q}"
