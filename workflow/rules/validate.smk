rule validate:
    """Price the plan on the hold-out sample, and compare with a resimulation of the maintained grid."""
    input:
        # work/{study_key}/round-*.json
        # model/case-*.npz
        # model/catalogue-{study_key}.npz
        # cascades/*-*-*.parquet
        # holdout/*-*-*.parquet
        # work/{study_key}/matrices-cascades-*.npz
        # work/{study_key}/matrices-holdout-*.npz
        # resimulation/*-*-*.parquet
        pipeline.reads("validate"),
    output:
        # work/{study_key}/validation.json
        pipeline.writes("validate"),
    log:
        pipeline.log("validate"),
    resources:
        **ANALYSIS,
    message:
        "{wildcards.study}: testing the plan on fresh draws"
    run:
        pipeline.execute("validate", wildcards, log)


rule bootstrap:
    """Choose again on bootstrap resamples, and compare the runner-up plans with the best."""
    input:
        # work/{study_key}/round-*.json
        # model/case-*.npz
        # model/catalogue-{study_key}.npz
        # cascades/*-*-*.parquet
        # holdout/*-*-*.parquet
        # work/{study_key}/matrices-cascades-*.npz
        # work/{study_key}/matrices-holdout-*.npz
        pipeline.reads("bootstrap"),
    output:
        # work/{study_key}/bootstrap.json
        pipeline.writes("bootstrap"),
    log:
        pipeline.log("bootstrap"),
    priority: BEFORE_ANY_CHUNK
    resources:
        **ANALYSIS,
    message:
        "{wildcards.study}: finding how firm the choice is"
    run:
        pipeline.execute("bootstrap", wildcards, log)
