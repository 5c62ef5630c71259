rule build_matrices:
    """Build C and log(Q/P) from the first draws of a sample."""
    input:
        # model/catalogue-{study_key}.npz
        # {stream}/*-*-*.parquet
        # model/case-*.npz  (for cascades made elsewhere or in a year or with a horizon)
        pipeline.reads("build_matrices"),
    output:
        # work/{study_key}/matrices-{stream}-{samples}.npz
        pipeline.writes("build_matrices"),
    log:
        pipeline.log("build_matrices"),
    priority: BEFORE_ANY_CHUNK
    resources:
        **ANALYSIS,
    message:
        "{wildcards.study}: building matrices from {wildcards.samples} draws ({wildcards.stream})"
    run:
        pipeline.execute("build_matrices", wildcards, log)


rule choose_plan:
    """Find the plan that this sample favours."""
    input:
        # model/catalogue-{study_key}.npz
        # work/{study_key}/matrices-cascades-{samples}.npz
        # model/case-*.npz  (with a horizon)
        # cascades/*-*-*.parquet  (with a horizon)
        pipeline.reads("choose_plan"),
    output:
        # work/{study_key}/plan-{samples}.json
        pipeline.writes("choose_plan"),
    log:
        pipeline.log("choose_plan"),
    priority: BEFORE_ANY_CHUNK
    resources:
        **ANALYSIS,
    message:
        "{wildcards.study}: choosing a plan on {wildcards.samples} draws"
    run:
        pipeline.execute("choose_plan", wildcards, log)


checkpoint credibility:
    """Say whether the plan is known well enough and, if not, how many draws the next round needs."""
    input:
        # work/{study_key}/plan-*.json
        # work/{study_key}/matrices-cascades-*.npz
        # model/catalogue-{study_key}.npz
        # holdout/*-*-*.parquet
        # work/{study_key}/round-*.json
        # work/{study_key}/matrices-holdout-*.npz  (with a target on the hold-out)
        # model/case-*.npz  (for cascades made elsewhere or in a year or with a horizon)
        pipeline.reads("credibility"),
    output:
        # work/{study_key}/round-{round}.json
        pipeline.writes("credibility"),
    log:
        pipeline.log("credibility"),
    priority: BEFORE_ANY_CHUNK
    localrule: not HAS_HORIZON  # a programme's regret prices outages, which is too much for a login node
    resources:
        **ANALYSIS,
    message:
        "{wildcards.study}: judging the estimate"
    run:
        pipeline.execute("credibility", wildcards, log)
