rule validate:
    """Price the plan on the hold-out sample, and compare with a resimulation of the maintained grid."""
    input:
        pipeline.reads("validate"),
    output:
        pipeline.writes("validate"),
    log:
        pipeline.log("validate"),
    resources:
        **ANALYSIS,
    message:
        "{wildcards.study}: testing the plan on fresh draws"
    run:
        pipeline.execute("validate", wildcards, log)


rule firmness:
    """Choose again on bootstrap resamples, and compare the runner-up plans with the best."""
    input:
        pipeline.reads("firmness"),
    output:
        pipeline.writes("firmness"),
    log:
        pipeline.log("firmness"),
    priority: BEFORE_ANY_CHUNK
    resources:
        **ANALYSIS,
    message:
        "{wildcards.study}: finding how firm the choice is"
    run:
        pipeline.execute("firmness", wildcards, log)
