rule validate:
    """Price the plan on the hold-out sample, and compare with a resimulation of the maintained grid."""
    input:
        after_rounds(pipeline.validation_inputs),
    output:
        WORK / "validation.json",
    log:
        LOGS / "validate-{key}.log",
    params:
        job=job_runner,
        request=pipeline.request,
    resources:
        mem_mb=pipeline.analysis_memory_mb,
        runtime=pipeline.analysis_minutes,
    message:
        "{wildcards.study}: testing the plan on fresh draws"
    shell:
        "{params.job} validate {params.request:q} > {log:q}"


rule firmness:
    """Choose again on bootstrap resamples, and compare the runner-up plans with the best."""
    input:
        after_rounds(pipeline.firmness_inputs),
    output:
        WORK / "firmness.json",
    log:
        LOGS / "firmness-{key}.log",
    priority: BEFORE_ANY_CHUNK
    params:
        job=job_runner,
        request=pipeline.request,
    resources:
        mem_mb=pipeline.analysis_memory_mb,
        runtime=pipeline.analysis_minutes,
    message:
        "{wildcards.study}: finding how firm the choice is"
    shell:
        "{params.job} firmness {params.request:q} > {log:q}"
